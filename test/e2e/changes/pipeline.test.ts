import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../../src/base/files.ts';
import { planOf } from '../../support/plans.ts';
import { queueSetting } from '../../support/updating.ts';
import { queueNames, world } from '../../support/world.ts';

const { jobs } = parse(readFileSync(packagePath('examples', 'ci', 'github-actions.yml'), 'utf8'));

/** Runs a job's `clanker` commands. It gives what the last one printed, and saves what the others redirect. */
async function runJob(w, name, digest = '') {
  const script = jobs[name].steps.map(({ run = '' }) => run).join('\n');
  let stdout = '';
  for (const [, command, file] of script.matchAll(/clanker ([^>|\n]+)(?:> "\$RUNNER_TEMP\/(.*)")?/g)) {
    const args = command.replaceAll('"', '').replace('$RUNNER_TEMP/', '').replace('$DIGEST', digest).trim().split(' ');
    const ended = await w.clanker(args);
    expect(ended.exitCode, ended.stderr).toBe(0);
    stdout = ended.stdout;
    if (file) w.write(file, stdout);
  }
  return stdout;
}

test('the example workflow applies a new plan, then an edit of it, and finds no drift', async () => {
  const w = await world();
  const merge = async (names, seconds) => {
    const queues = names.map((name) => `sqs create-queue --queue-name ${name} --attributes DelaySeconds=<DELAY>`);
    w.write('plan.json', planOf(queues, { vars: { DELAY: {} } }));
    w.write('prod.env', `DELAY=${seconds}\n`);
    await runJob(w, 'apply', JSON.parse(await runJob(w, 'plan')).digest);
  };
  await merge(['jobs', 'old'], 5);
  await merge(['jobs', 'new'], 10);
  expect(await queueNames(w)).toEqual(['jobs', 'new']);
  expect(await queueSetting(w, 'jobs', 'DelaySeconds')).toBe('10');
  await runJob(w, 'drift');
});
