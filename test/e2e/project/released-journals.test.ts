import { expect, test } from 'vitest';
import { inventory } from '../../support/inventory.ts';
import { released, SECRETS } from '../../support/released.ts';
import { queue, updateTo } from '../../support/updating.ts';
import { ownVpcs, queueNames, rollBack } from '../../support/world.ts';

const parameter = async (w, Name) => (await w.aws('ssm get-parameter', { Name, WithDecryption: true })).Parameter.Value;

/** What the product has asked of the account, apart from reads and its own shared state. */
const changesSent = (w) =>
  w.proxy.calls.filter(({ isChange, action }) => isChange && !action.includes('/state-')).map(({ action }) => action);

const withSecret = {
  status: 'failed',
  mend: (w) => w.aws('ssm put-parameter', { Name: '/ready', Type: 'String', Value: 'yes' }),
  sends: ['PutParameter'],
  async check(w) {
    expect([await parameter(w, '/second'), w.proxy.count('GetRandomPassword')]).toEqual([SECRETS['/first'], 0]);
    for (const secret of Object.values(SECRETS)) expect(w.stored()).not.toContain(secret);
    await w.aws('ssm delete-parameter', { Name: '/ready' });
  },
};

// `done` steps had finished, and the next is `stuck`. `sends` are the changes that a resume has left to make.
const RUNS = {
  unfinished: {
    status: 'failed',
    done: 3,
    stuck: 'failed',
    async prepare(w) {
      await w.aws('iam create-user', { UserName: 'reader' });
      await w.aws('iam create-group', { GroupName: 'readers' });
    },
    sends: ['AddUserToGroup', 'CreateSubnet'],
    watched: [1, 2, 3, 4, 5],
  },
  killed: { status: 'interrupted', done: 2, stuck: 'in doubt', sends: ['CreateSubnet'], watched: [1, 2, 3, 4] },
  finished: {
    status: 'done',
    done: 10,
    sends: [],
    watched: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
    check: async (w, { outputs }) => expect(await ownVpcs(w)).toMatchObject([{ VpcId: outputs.vpc }]),
  },
  secrets: { ...withSecret, done: 5, stuck: 'failed', watched: [1, 2, 4, 5, 7] },
  shared: { ...withSecret, done: 4, stuck: 'failed', watched: [1, 2, 4, 6] },
};

test.each(Object.entries(RUNS))(
  'the released run "%s" opens, resumes, shows drift and rolls back',
  async (name, run) => {
    const { w, plan, records, moveHere } = await released(name);
    const [{ id, target }] = records;
    const endpoint = ['--endpoint-url', w.proxy.url];

    const [verified, listed, shown] = await Promise.all([
      w.json('runs', 'verify', id),
      w.json('runs'),
      w.json('runs', 'show', id),
    ]);
    expect(verified).toMatchObject({ ok: true, entries: records.length, head: records.at(-1).hash });
    expect(listed).toMatchObject([
      { id, target, question: plan.question, status: run.status, steps: plan.commands.length, finished: run.done },
    ]);
    expect(shown).toMatchObject({ altered: null, applies: [{ user: 'someone@example-host', version: '0.1.0' }] });
    expect(shown.commands.map(({ status }) => status)).toEqual(
      Array(run.done)
        .fill('done')
        .concat(run.stuck ?? []),
    );
    for (const secret of Object.values(SECRETS)) expect(JSON.stringify(shown)).not.toContain(secret);

    await run.prepare?.(w);
    const before = await inventory(w, plan);
    await moveHere();
    await run.mend?.(w);
    const { result } = await w.apply(plan, ...endpoint);
    expect(result).toMatchObject({ status: 'done', run: id });
    expect(changesSent(w)).toEqual(run.sends);
    await run.check?.(w, result);

    const { QueueUrl } = await w.aws('sqs get-queue-url', { QueueName: 'jobs' });
    await w.aws('sqs set-queue-attributes', { QueueUrl, Attributes: { VisibilityTimeout: '1' } });
    const drift = await w.clanker(['drift', id, '--json', ...endpoint]);
    expect(drift.exitCode, drift.stderr).toBe(4);
    expect(JSON.parse(drift.stdout).resources).toMatchObject([
      {
        step: 1,
        status: 'changed',
        differences: [{ path: 'Attributes.VisibilityTimeout', wanted: '90', actual: '1' }],
      },
      ...run.watched.slice(1).map((step) => ({ step, status: 'same' })),
    ]);

    const cautious = await w.clanker(['rollback', id, ...endpoint]);
    expect(JSON.parse(cautious.stdout).notes).toEqual([expect.stringMatching(/step 1 .*changed since/)]);
    if (name === 'finished') expect(cautious.stderr).toContain('its state after the run was not recorded');
    await w.aws('sqs set-queue-attributes', { QueueUrl, Attributes: { VisibilityTimeout: '90' } });

    expect(await parameter(w, '/older/mode')).toBe('new');
    expect((await rollBack(w, id)).notes).toBeUndefined();
    expect(await parameter(w, '/older/mode')).toBe('old');
    expect(await inventory(w, plan)).toEqual(before);
  },
);

// It comes last, since it leaves the run's bucket, whose name no other account can then have.
test('a run of the first release is updated, and the update is rolled back', async () => {
  const { w, plan, moveHere } = await released('finished');
  await moveHere();
  const edited = JSON.parse(JSON.stringify(plan).replace('"new"', '"newer"'));
  edited.commands.push(queue('added'));
  const before = await queueNames(w);
  expect((await updateTo(w, edited)).titles).toEqual(['ssm put-parameter', 'sqs create-queue']);
  expect(await parameter(w, '/older/mode')).toBe('newer');
  await rollBack(w);
  expect(await parameter(w, '/older/mode')).toBe('new');
  expect(await queueNames(w)).toEqual(before);
});
