import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const waiting = [];
let python = null;

/** Calls the emulator directly: `call('sqs list-queues', {})`. */
export function botoFor(endpoint, account) {
  if (!python) {
    python = spawn('python3', [fileURLToPath(new URL('boto.py', import.meta.url))], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    createInterface({ input: python.stdout }).on('line', (line) => waiting.shift()(JSON.parse(line)));
  }
  return async (title, params = {}, region = 'us-east-1') => {
    const [service, operation] = title.split(' ');
    python.stdin.write(
      `${JSON.stringify({ service, operation: operation.replaceAll('-', '_'), params, region, endpoint, account })}\n`,
    );
    const { result, error } = await new Promise((resolve) => waiting.push(resolve));
    if (error) throw new Error(error);
    return result;
  };
}
