// Has the configured model plan each task, applies the plan on the sandbox, and checks the emulator's state.
//   npm run eval [-- TASK...]
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const near = (path) => fileURLToPath(new URL(path, import.meta.url));
const home = mkdtempSync(join(tmpdir(), 'clanker-eval-'));
const names = process.argv.length > 2 ? process.argv.slice(2) : readdirSync(near('tasks'));

const clanker = (args, input) =>
  spawnSync(process.execPath, [near('../../bin/clanker.js'), ...args], {
    input,
    encoding: 'utf8',
    env: { ...process.env, CLANKER_HOME: home },
  });
const events = (text) => text.split('\n').flatMap((line) => (line.startsWith('{"') ? JSON.parse(line) : []));

/** The real CLI, so that the product does not mark its own work. */
function awsAt(endpoint) {
  const env = {
    PATH: process.env.PATH + delimiter + join(home, 'sandbox', 'venv', 'bin'),
    ...{
      AWS_ACCESS_KEY_ID: 'testing',
      AWS_SECRET_ACCESS_KEY: 'testing',
      AWS_DEFAULT_REGION: 'us-east-1',
      AWS_PAGER: '',
    },
    ...{ AWS_CONFIG_FILE: devNull, AWS_SHARED_CREDENTIALS_FILE: devNull, AWS_EC2_METADATA_DISABLED: 'true' },
    ...{ HTTP_PROXY: 'http://127.0.0.1:9', HTTPS_PROXY: 'http://127.0.0.1:9', NO_PROXY: '127.0.0.1' },
  };
  return (command, ...values) => {
    const { stdout, stderr, status } = spawnSync(
      'aws',
      [...command.split(' '), ...values, '--endpoint-url', endpoint],
      { env, encoding: 'utf8' },
    );
    if (status !== 0) throw new Error(stderr.trim());
    return JSON.parse(stdout || '{}');
  };
}

function holds(verify, aws) {
  try {
    return verify(aws) === true;
  } catch {
    // What the verifier looks for is not there.
    return false;
  }
}

async function attempt(name) {
  const { verify, destroyer } = await import(`./tasks/${name}/verify.js`);
  const flags = ['--sandbox', '--json', '--region', 'us-east-1', ...(destroyer ? ['--destroyer'] : [])];
  const apply = (plan) => events(clanker(['ask', '--apply', '--no-heal', ...flags], plan).stdout).at(-1);
  const aws = awsAt(JSON.parse(clanker(['sandbox', 'reset', '--json']).stdout).endpoint);
  const setup = near(`tasks/${name}/setup.json`);
  if (existsSync(setup) && apply(readFileSync(setup)).error) throw new Error(`The set-up of ${name} failed.`);
  if (holds(verify, aws)) throw new Error(`The verifier of ${name} passes before anything is done.`);
  const made = clanker(['ask', '--maker', readFileSync(near(`tasks/${name}/request.txt`), 'utf8'), ...flags]);
  const usage = events(made.stderr).find(({ type }) => type === 'usage');
  const { error } = made.status === 0 ? apply(made.stdout) : events(made.stdout).at(-1);
  if (made.status === 3) throw new Error(`${error.message}\n  ${error.hint}`);
  return {
    ...usage,
    fault: error?.message ?? (holds(verify, aws) ? undefined : 'the state is not what was asked for'),
  };
}

try {
  const results = [];
  for (const name of names) {
    const result = await attempt(name);
    results.push(result);
    console.log(
      `${result.fault ? 'FAIL' : 'pass'}  ${name.padEnd(20)} calls: ${result.calls}  ${result.fault ?? ''}`.trimEnd(),
    );
  }
  const total = (field) => results.reduce((sum, result) => sum + (result[field] ?? 0), 0);
  const passed = results.filter(({ fault }) => !fault).length;
  const tokens =
    total('inputTokens') > 0
      ? `${total('inputTokens')} tokens in, ${total('outputTokens')} out`
      : 'tokens not reported';
  console.log(
    `\n${results[0].model}: ${passed} of ${results.length} (${Math.round((100 * passed) / results.length)}%), ${total('calls')} calls, ${tokens}`,
  );
} catch (error) {
  console.error(error.message);
  process.exitCode = 3;
} finally {
  clanker(['sandbox', 'stop']);
  rmSync(home, { recursive: true, force: true });
}
