import { ClankerError, notReady, rejected } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { retryUntil } from '../../base/retry.ts';
import { scrub } from '../../base/scrub.ts';
import { shellQuote } from '../../base/text.ts';
import { violations } from '../../check/gate.ts';
import type { Call, Command, Control, Read, Reply } from '../../providers/cloud.ts';
import type { AccountReader } from '../../providers/known-step.ts';
import { PROBE } from '../../providers/probe.ts';
import { SLEEP } from '../../providers/sleep.ts';
import type { Evidence } from '../../runs/entries.ts';
import type { SendContext } from '../options.ts';

// The only place from which a command is sent.

export function enforcePolicy(command: Command, { runPolicy }: Pick<SendContext, 'runPolicy'>): void {
  const [refusal] = [
    ...violations(command, runPolicy),
    ...command.problems.filter(({ severity }) => severity === 'error'),
  ];
  if (refusal) throw rejected(refusal.code, refusal.message, refusal.hint ?? undefined);
}

export async function send(
  call: Call,
  sending: SendContext,
  control: Control = {},
  evidence?: Evidence,
): Promise<Reply> {
  enforcePolicy(call.command, sending);
  say(sending.host, 'debug', `sending: ${call.args.map(shellQuote).join(' ')}`);
  const reply = await call.send({ signal: sending.abort, timeoutMs: sending.timeoutMs, ...control }, evidence);
  if (!reply.ok)
    say(sending.host, 'debug', `${call.command.title} failed (${reply.failure.kind}): ${reply.failure.message}`);
  return reply;
}

/** Lets a cloud's own code look things up, and nothing more. */
export const readerFor = (sending: SendContext): Read => reading(sending, (call) => send(call, sending));

/** For what a model or another agent will see: no read that hands over a secret, and none left in a reply. */
export const redactingReaderFor = (sending: SendContext): Read =>
  reading(sending, async (call) => {
    const { title, reveals, files } = call.command;
    if (reveals || files.length > 0 || title === PROBE || title === SLEEP)
      throw rejected(
        'policy/not-evidence',
        `${title} ${reveals ? 'returns a secret or a credential' : 'reaches outside the account'}`,
      );
    const reply = await send(call, sending);
    return reply.ok ? { ok: true, output: call.view(scrub(call.conceal(reply.output))) } : reply;
  });

function reading(sending: SendContext, proceed: (call: Call) => Promise<Reply>): Read {
  return async (args) => {
    try {
      const call = sending.session.prepare({ args }, { lookup: () => undefined, isSecret: () => false });
      if (call.command.effect !== 'read') throw rejected('policy/not-a-read', `${call.command.title} is not a read`);
      return await proceed(call);
    } catch (error) {
      if (!(error instanceof ClankerError)) throw error;
      return { ok: false, failure: { kind: 'denied', code: error.code, message: error.message, certain: true } };
    }
  };
}

/** Rides out a passing fault, for a command that does no harm when it is sent twice. */
export async function withRetry(once: () => Promise<Reply>, sending: SendContext): Promise<Reply> {
  const steady = async (): Promise<Reply | undefined> => {
    const reply = await once();
    return reply.ok || reply.failure.kind !== 'transient' ? reply : undefined;
  };
  return (await retryUntil(steady, { tries: 4, pace: backoffScale(sending), signal: sending.abort })) ?? once();
}

/** For look-ups that decide what to do. With no credentials they stop the command, since none can be answered. */
export const retryingReaderFor =
  (sending: SendContext): Read =>
  async (args) => {
    const reply = await withRetry(() => readerFor(sending)(args), sending);
    if (!reply.ok && reply.failure.kind === 'credentials')
      throw notReady('step/credentials', reply.failure.message, reply.failure.hint);
    return reply;
  };

/** For reads that only inform a review, and so never stop a command. */
export const accountReaderFor = (sending: SendContext): AccountReader => ({
  target: sending.session.target,
  read: (args) => withRetry(() => readerFor(sending)(args), sending),
  readOnce: (args, timeoutMs = sending.timeoutMs) => readerFor({ ...sending, timeoutMs })(args),
});

/** The emulator is ready at once or never. */
export const backoffScale = ({ session }: Pick<SendContext, 'session'>): number => (session.target.sandbox ? 0.05 : 1);

const SANDBOX_MS = 20_000;

/** How long to go on with something that would take `ms` at most. */
export const limitOf = (ms: number, { session, timeoutMs }: SendContext): number =>
  Math.min(ms, timeoutMs ?? Infinity, session.target.sandbox ? SANDBOX_MS : Infinity);
