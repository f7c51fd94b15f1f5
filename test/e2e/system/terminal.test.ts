import { expect, test } from 'vitest';
import { planOf } from '../../support/plans.ts';
import { runAndType } from '../../support/terminal.ts';
import { keyOf } from '../../support/warm.ts';
import { queueNames, STOCK, world } from '../../support/world.ts';

function applyAndType(w, flags, prompt, keys) {
  const file = w.write('plan.json', planOf(['sqs create-queue --queue-name a']));
  return runAndType(w, ['ask', '--apply', '--plan-file', file, ...flags], prompt, keys);
}

test('the CLI asks for an MFA code on the terminal, once, and the session is not stored', async () => {
  const w = await world({ env: STOCK });
  const role = `role_arn = arn:aws:iam::${w.account}:role/r\nmfa_serial = arn:aws:iam::${w.account}:mfa/me`;
  const keys = 'aws_access_key_id = testing\naws_secret_access_key = testing';
  w.env.AWS_CONFIG_FILE = w.write('config', `[profile keys]\n${keys}\n[profile mfa]\nsource_profile = keys\n${role}\n`);
  const flags = ['--profile', 'mfa', '--endpoint-url', w.proxy.url];
  const { exitCode, stdout } = await applyAndType(w, flags, 'Enter MFA code', '123456\n');
  expect(exitCode, stdout).toBe(0);
  expect(w.proxy.calls.find(({ action }) => action === 'AssumeRole').body).toContain('TokenCode=123456');
  expect(w.proxy.count('AssumeRole')).toBe(1);
  expect(w.stored()).not.toContain(keyOf(w.proxy.calls.at(-1)));
});

test('Ctrl-C at a question stops the run, which says how to continue', async () => {
  const w = await world();
  const { exitCode, stdout } = await applyAndType(w, ['--confirm', 'always'], '[y/N]', '\x03');
  expect(exitCode, stdout).toBe(130);
  expect(stdout).toContain('Continue with');
  expect(await queueNames(w)).toEqual([]);
});
