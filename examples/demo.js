// A tour on the local emulator: plan, review, apply, fail, resume. It touches no real account.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const REQUEST = 'An orders queue with a dead-letter queue, and an alarm when messages land in it';
const near = (path) => fileURLToPath(new URL(path, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'clanker-demo-'));
// Its own home keeps the demo out of your runs, and keeps the emulator's install for next time.
const home = process.env.CLANKER_DEMO_HOME ?? near('../node_modules/.cache/clanker-demo');

function clanker(args, stdout = 'inherit') {
  console.log(`\n$ clanker ${args.map((arg) => (arg.includes(' ') ? `"${arg}"` : arg)).join(' ')}`);
  const options = { cwd: folder, env: { ...process.env, CLANKER_HOME: home }, encoding: 'utf8' };
  return spawnSync(process.execPath, [near('../bin/clanker.js'), ...args], {
    ...options,
    stdio: ['ignore', stdout, 'inherit'],
  });
}

function expectExit(wanted, ...args) {
  const { status } = clanker(args);
  if (status !== wanted) throw new Error(`The demo expected exit ${wanted} and got ${status}.`);
}

const heading = (text) => console.log(`\n━━ ${text}`);
const save = (name, plan) => writeFileSync(join(folder, name), JSON.stringify(plan));
const apply = (wanted, file) => expectExit(wanted, 'apply', file, '--sandbox', '--no-heal');

try {
  heading('1. Start the sandbox, a local emulator of AWS');
  expectExit(0, 'sandbox', 'reset');

  heading('2. Plan and review');
  const made = clanker(['plan', '--sandbox', REQUEST], 'pipe');
  const plan = JSON.parse(made.status === 0 ? made.stdout : readFileSync(near('plans/sqs-dlq.json'), 'utf8'));
  if (made.status !== 0) {
    console.log('\nNo model gave a plan, so the demo uses an example plan that a model wrote earlier.');
    save('plan.json', plan);
    expectExit(0, 'show', 'plan.json');
  }

  heading('3. Apply. To show a failure, the demo adds a step that reads a parameter that does not exist');
  const read = {
    args: ['ssm', 'get-parameter', '--name', '/demo/owner'],
    reason: 'Added by the demo',
    produces: { OWNER: '$.Parameter.Value' },
  };
  plan.commands.splice(Math.ceil(plan.commands.length / 2), 0, read);
  save('plan.json', plan);
  apply(1, 'plan.json');

  heading('4. Fix the cause, and run the same command again: it resumes');
  save('fix.json', [{ args: ['ssm', 'put-parameter', '--name', '/demo/owner', '--type', 'String', '--value', 'you'] }]);
  apply(0, 'fix.json');
  apply(0, 'plan.json');

  heading('5. Once more: nothing is made twice');
  apply(0, 'plan.json');
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  clanker(['sandbox', 'stop']);
  rmSync(folder, { recursive: true, force: true });
}
