import { notReady } from '../../base/errors.ts';
import { HIDDEN, type Secrets } from '../../base/secrets.ts';
import type { Lookup } from '../../plan/bind.ts';
import { namesUsedBy } from '../../plan/placeholders.ts';
import type { Step } from '../../plan/schema.ts';
import type { Call, Values } from '../cloud.ts';
import { learnSecrets } from '../learn-secrets.ts';
import { type Adapter, type Client, NO_REGION } from './adapter.ts';
import { bindLine } from './bind.ts';
import { describe } from './describe.ts';
import { argsOf, type Line } from './line.ts';
import { conceal, secretsIn } from './secrets.ts';

export interface Channel {
  adapter: Adapter;
  client: Client;
  secrets: Secrets;
}

export function prepare(
  { adapter, client, secrets }: Channel,
  step: Pick<Step, 'args' | 'stdin'>,
  values: Values,
): Call {
  const names = namesUsedBy(step);
  if (names.includes('REGION') && values.lookup('REGION') === NO_REGION)
    throw notReady('cloud/region', 'the step uses <REGION>, and no region is set', 'pass --region');
  const template = adapter.parse(step);
  const bind = (lookup: Lookup): Line => adapter.bind?.(template, lookup) ?? bindLine(template, lookup);
  const line = bind(values.lookup);
  const command = describe(line, adapter);
  learnSecrets(command, step, values, secrets);
  // A secret may be too short to search for, so it is hidden by its name as well.
  const masked = bind((name) => (values.isSecret(name) ? HIDDEN : values.lookup(name)));
  const args = argsOf(masked).map((text) => secrets.redact(text));
  const spelledOut = [...command.secrets, ...(command.likelySecrets ?? [])];
  const isOwnSecret = (text: string): boolean =>
    text !== command.subject && spelledOut.some((secret) => text.includes(secret));
  const open = new Set([...masked.positionals, ...masked.options.flatMap((option) => option.values)]);
  const send = client.ready(line, (text) => !open.has(text) || secrets.redact(text) !== text);
  const more = adapter.secretsInReply(line);
  return {
    command,
    args,
    // What names the resource stays whole for look-ups; the journal encrypts it if it holds a secret.
    request: () => ({ args: argsOf(masked).map((text) => (isOwnSecret(text) ? secrets.redact(text) : text)) }),
    unmaskedRequest: () => ({ args: argsOf(line) }),
    async send(control) {
      const reply = await send(control);
      if (reply.ok) for (const secret of secretsIn(reply.output, more)) secrets.add(secret);
      return reply;
    },
    view: (output) => adapter.view?.(line, output) ?? output,
    conceal: (output) => conceal(output, more),
  };
}
