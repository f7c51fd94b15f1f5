import { mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/base/files.ts';
import { planOf } from '../../support/plans.ts';
import { queueNames, world } from '../../support/world.ts';

const failing = planOf(['sqs create-queue --queue-name a', 'ssm get-parameter --name /ready']);

test('plan and apply FILE continue the same run as ask --maker and ask --apply', async () => {
  const w = await world({ env: { CLANKER_AI_COMMAND: 'cat reply.json' } });
  w.write('reply.json', { summary: 'A queue', commands: [{ args: ['sqs', 'create-queue', '--queue-name', 'a'] }] });
  const { stdout } = await w.clanker(['plan', 'a', 'queue']);
  expect(JSON.parse(stdout).question).toBe('a queue');
  const first = await w.clanker(['apply', w.write('plan.json', stdout), '--json']);
  const { run } = JSON.parse(first.stdout.split('\n').at(-1));
  expect((await w.apply(stdout)).result).toMatchObject({ run, status: 'done', ran: 0 });
  expect(await queueNames(w)).toEqual(['a']);
});

test.each([
  [['apply', 'plan.json', '--fresh'], /Continue with: clanker apply plan.json$/],
  [['apply', '-'], /Continue with: clanker apply < \S+plan.json$/],
  [['ask', '--apply', '--plan-file', '-'], /Continue with: clanker ask --apply < \S+plan.json$/],
])('a failure of %j names the command that continues it', async (args, hint) => {
  const w = await world();
  w.write('plan.json', failing);
  expect((await w.clanker(args, { input: JSON.stringify(failing) })).stderr).toMatch(hint);
});

test('a piped plan of which no copy is kept is not taken to be plan.json', async () => {
  const w = await world();
  const { result } = await w.apply(
    planOf(['ssm put-parameter --name /a --type SecureString --value hunter22', 'ssm get-parameter --name /b']),
  );
  expect(result.resume).toBe('clanker ask --apply --json < FILE_WITH_THIS_PLAN');
  expect(result.made).toMatchObject([{ title: 'ssm put-parameter', subject: '/a' }]);
});

test('bash completes commands, flags, choices and runs, and leaves files to itself', async () => {
  const w = await world();
  const { run } = (await w.apply(failing)).result;
  const bin = join(w.root, 'bin');
  mkdirSync(bin);
  symlinkSync(packagePath('bin', 'clanker.js'), join(bin, 'clanker'));
  const cases = {
    ap: 'apply app',
    'runs re': 'resolve',
    'apply plan.json --dr': '--dry-run',
    'runs resolve last --sta': '--state',
    'apply --plan': '',
    "diff plan.json --format ''": 'text markdown html',
    'diff --format = m': 'markdown',
    "--config runs rollback ''": `last ${run}`,
    "apply ''": '',
    'runs --state s3 : //b/p sh': 'show',
    'runs resolve --var A = b l': 'last',
    'diff --format=ma': '--format=markdown',
  };
  const lines = Object.keys(cases).map(
    (typed) =>
      `COMP_WORDS=(clanker ${typed}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _clanker; echo "=\${COMPREPLY[*]}"`,
  );
  const env = { ...w.env, PATH: bin + delimiter + w.env.PATH };
  const { stdout } = await execa('bash', ['-c', ['eval "$(clanker completion bash)"', ...lines].join('\n')], { env });
  expect(stdout.split('\n')).toEqual(Object.values(cases).map((words) => `=${words}`));
});
