// The real CLI and the real SDK, so that the product does not mark its own work.
import { spawn, spawnSync } from 'node:child_process';
import { devNull } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { ACCOUNT, REGION } from './account/create.js';
import { home } from './clanker.js';

const env = {
  // If the sandbox had to install moto, only its Python is sure to have boto3.
  PATH: join(home, 'sandbox', 'venv', 'bin') + delimiter + process.env.PATH,
  ...{ AWS_ACCESS_KEY_ID: 'testing', AWS_SECRET_ACCESS_KEY: 'testing', AWS_DEFAULT_REGION: REGION, AWS_PAGER: '' },
  ...{ AWS_CONFIG_FILE: devNull, AWS_SHARED_CREDENTIALS_FILE: devNull, AWS_EC2_METADATA_DISABLED: 'true' },
  ...{ HTTP_PROXY: 'http://127.0.0.1:9', HTTPS_PROXY: 'http://127.0.0.1:9', NO_PROXY: '127.0.0.1' },
};

/** A process for each call: `aws('iam get-role --role-name', name)`. */
export function cliAt(endpoint) {
  return (command, ...values) => {
    const args = [...command.split(' '), ...values, '--endpoint-url', endpoint];
    const { stdout, stderr, status } = spawnSync('aws', args, { env, encoding: 'utf8' });
    if (status !== 0) throw new Error(stderr.trim());
    return JSON.parse(stdout || '{}');
  };
}

/** One process for all the calls of `work`, made one at a time: `await aws('iam get-role', { RoleName })`. */
export async function withBoto(endpoint, work) {
  const script = fileURLToPath(new URL('../support/boto.py', import.meta.url));
  const python = spawn('python3', [script], { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const replies = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  const aws = async (call, params = {}) => {
    const [service, name] = call.split(' ');
    const operation = name.replaceAll('-', '_');
    python.stdin.write(
      `${JSON.stringify({ service, operation, params, endpoint, region: REGION, account: ACCOUNT })}\n`,
    );
    const { value, done } = await replies.next();
    if (done) throw new Error('python3 stopped. The evaluation needs boto3: pip install boto3');
    const { result, error } = JSON.parse(value);
    if (error) throw new Error(`${call}: ${error}`);
    return result;
  };
  return work(aws).finally(() => python.stdin.end());
}
