import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createFunction, MERGE_CASES } from '../../support/merge-cases.ts';
import { planOf, step } from '../../support/plans.ts';
import { awsError } from '../../support/proxy.ts';
import { rollBack, VERSIONS, world } from '../../support/world.ts';

const merging = (command, value, fields = {}) => ({
  ...step(command, ...(value ? [JSON.stringify(value)] : [])),
  merge: true,
  ...fields,
});
const changes = (w) => w.proxy.calls.filter(({ isChange }) => isChange);

/** The named settings, each with the entry "first". */
async function settings(w, ...names) {
  const cases = [];
  for (const name of names) {
    const { create, write, read, args } = MERGE_CASES[name];
    const id = await create(w);
    await write(w, id, ['first']);
    cases.push({
      id,
      step: { args: args(id, w), merge: true },
      write: (...entries) => write(w, id, entries),
      read: async () => (await read(w, id)).sort(),
    });
  }
  return cases;
}

test('a merge starts a setting that is absent, loops, and removes a setting with its last entry', async () => {
  const w = await world();
  const [lifecycle, queue] = await settings(w, 'bucket lifecycle', 'queue policy');
  const Bucket = lifecycle.id;
  const { result } = await w.apply(
    planOf(
      [
        merging(`s3api put-bucket-tagging --bucket ${Bucket} --tagging TagSet=[{Key=<KEY>,Value=x}]`, undefined, {
          forEach: [{ as: 'KEY', in: '<KEYS>' }],
        }),
        merging(`s3api put-bucket-lifecycle-configuration --bucket ${Bucket}`, undefined, { remove: ['<OLD>'] }),
        merging(`s3api put-bucket-cors --bucket ${Bucket}`, undefined, { remove: ['never-there'] }),
        merging(`sqs set-queue-attributes --queue-url ${queue.id} --attributes`, { Policy: '' }, { remove: ['first'] }),
      ],
      { vars: { KEYS: { default: ['a', 'b'] }, OLD: { default: 'first' } } },
    ),
  );
  expect(result.error).toBeUndefined();
  expect((await w.aws('s3 get-bucket-tagging', { Bucket })).TagSet.map(({ Key }) => Key)).toEqual(['a', 'b']);
  await expect(lifecycle.read()).rejects.toThrow('NoSuchLifecycleConfiguration');
  expect(changes(w).find(({ service }) => service === 'sqs').body).toContain('"Policy": ""');
  expect(changes(w).filter(({ action }) => action.includes('?cors'))).toEqual([]);

  await rollBack(w);
  expect([await lifecycle.read(), await queue.read()]).toEqual([['first'], ['first']]);
  await expect(w.aws('s3 get-bucket-tagging', { Bucket })).rejects.toThrow('NoSuchTagSet');
});

const commandLines = () =>
  readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => {
      try {
        return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
      } catch {
        return '';
      }
    });

test('a conflict is read again, with the new token, and the values of others never show', async () => {
  const w = await world({ version: VERSIONS.at(-1) });
  const secret = `of-a-colleague-${w.account}`;
  await createFunction(w, 'api', { Environment: { Variables: { DB: secret } } });
  const [acl] = await settings(w, 'WAF rules');
  const [rule] = JSON.parse(acl.step.args.at(-1));
  const match = { FieldToMatch: { UriPath: {} }, PositionalConstraint: 'CONTAINS', SearchString: '/admin' };
  const Statement = { ByteMatchStatement: { ...match, TextTransformations: [{ Priority: 0, Type: 'NONE' }] } };
  const address = { Name: 'edge', Scope: 'REGIONAL', Id: acl.id };
  let [revision, lockToken, inArguments] = ['revision-1', undefined, false];
  w.proxy.fault = async (call, forward) => {
    if (call.action.startsWith('GET /2015')) {
      const reply = await forward();
      const body = JSON.stringify({ ...JSON.parse(reply.body), RevisionId: revision });
      return { status: 200, headers: { 'content-type': 'application/json' }, body };
    }
    if (call.service === 'lambda' && revision === 'revision-1') {
      revision = 'revision-2';
      inArguments = process.platform === 'linux' && commandLines().join().includes(secret);
      const Environment = { Variables: { DB: secret, LATER: 'x' } };
      await w.aws('lambda update-function-configuration', { FunctionName: 'api', Environment });
      return awsError(call, 412, 'PreconditionFailedException', `refused: ${call.body}`);
    }
    if (call.action !== 'UpdateWebACL' || lockToken) return undefined;
    const { LockToken, WebACL } = await w.aws('wafv2 get-web-acl', address);
    const { DefaultAction, VisibilityConfig } = WebACL;
    const Rules = [{ ...rule, Name: 'later', Priority: 9, Statement }];
    const update = { ...address, LockToken, DefaultAction, VisibilityConfig, Rules };
    lockToken = (await w.aws('wafv2 update-web-acl', update)).NextLockToken;
    return awsError(call, 400, 'WAFOptimisticLockException');
  };
  const variable = merging('lambda update-function-configuration --function-name api --environment Variables={ours=1}');
  const { result, stdout, stderr } = await w.apply(planOf([variable, acl.step]), '--debug');
  expect(result.error).toBeUndefined();
  const lastSent = (name) => JSON.parse(changes(w).findLast(({ service }) => service === name).body);
  expect(lastSent('lambda')).toEqual({
    Environment: { Variables: { DB: secret, LATER: 'x', ours: '1' } },
    RevisionId: 'revision-2',
  });
  expect(lastSent('wafv2')).toMatchObject({
    LockToken: lockToken,
    Rules: [{ Statement: { ByteMatchStatement: { SearchString: btoa('/admin') } } }, { Name: 'ours' }],
  });
  expect(stdout + stderr + w.stored()).not.toContain(secret);
  expect(inArguments).toBe(false);
});

test('nothing is written after a denied read, nor when the merged value opens a bucket', async () => {
  const w = await world();
  const [bucket] = await settings(w, 'bucket policy');
  const opening = { Statement: [{ Sid: 'first', Principal: '*' }] };
  const plan = planOf([merging(`s3api put-bucket-policy --bucket ${bucket.id} --policy`, opening)]);
  w.proxy.fault = (call) => (call.action.includes('?policy') ? awsError(call, 403, 'AccessDenied') : undefined);
  const denied = await w.apply(plan);
  expect([denied.exitCode, denied.result.error.code]).toEqual([4, 'step/unchecked']);
  w.proxy.fault = undefined;
  const opened = await w.apply(plan);
  expect([opened.exitCode, opened.result.error.code]).toEqual([4, 'policy/merge-exposes']);
  expect(changes(w)).toEqual([]);
});

test('after a kill or a lost reply, a merge and its rollback keep what a colleague has added since', async () => {
  const w = await world();
  const cases = await settings(w, 'function variables', 'inline policy', 'bucket tags');
  const [variables, policy, tags] = cases;
  const plan = planOf(cases.map((one) => one.step));
  const child = w.startApply(plan, '--parallel', '1');
  const struck = new Set();
  w.proxy.fault = async ({ isChange, service }, forward) => {
    if (!isChange || struck.has(service)) return undefined;
    struck.add(service);
    // The request for the tags never arrives.
    if (service !== 's3') await forward();
    if (service === 'lambda') child.kill('SIGKILL');
    if (service === 'iam') await policy.write('first', 'ours', 'later');
    if (service === 's3') await tags.write('first', 'later');
    return 'drop';
  };
  await child;
  await variables.write('first', 'ours', 'later');
  const entries = async () => [await variables.read(), await policy.read(), await tags.read()];

  expect((await w.apply(plan)).result.error).toBeUndefined();
  expect(await entries()).toEqual(cases.map(() => ['first', 'later', 'ours']));
  await rollBack(w);
  expect(await entries()).toEqual(cases.map(() => ['first', 'later']));
});
