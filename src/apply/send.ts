import { ClankerError, rejected } from '../base/errors.ts';
import { say } from '../base/events.ts';
import { shellQuote } from '../base/text.ts';
import { violations } from '../check/gate.ts';
import type { Call, Command, Control, Read, Reply } from '../clouds/cloud.ts';
import type { Sending } from './options.ts';

// The only place from which a command is sent.

export function admit(command: Command, { bounds }: Pick<Sending, 'bounds'>): void {
  const [refusal] = [
    ...violations(command, bounds),
    ...command.problems.filter(({ severity }) => severity === 'error'),
  ];
  if (refusal) throw rejected(refusal.code, refusal.message, refusal.hint ?? undefined);
}

export async function send(call: Call, sending: Sending, control: Control = {}): Promise<Reply> {
  admit(call.command, sending);
  say(sending.host, 'debug', `sending: ${call.args.map(shellQuote).join(' ')}`);
  const reply = await call.send({ signal: sending.abort, timeoutMs: sending.timeoutMs, ...control });
  if (!reply.ok)
    say(sending.host, 'debug', `${call.command.title} failed (${reply.failure.kind}): ${reply.failure.message}`);
  return reply;
}

/** Lets a cloud's own code look things up, and nothing more. */
export function readerFor(sending: Sending): Read {
  return async (args) => {
    try {
      const call = sending.session.prepare({ args }, { lookup: () => undefined, isSecret: () => false });
      if (call.command.effect !== 'read') throw rejected('policy/not-a-read', `${call.command.title} is not a read`);
      return await send(call, sending);
    } catch (error) {
      if (!(error instanceof ClankerError)) throw error;
      return { ok: false, failure: { kind: 'denied', code: error.code, message: error.message, certain: true } };
    }
  };
}
