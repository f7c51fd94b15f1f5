import type { Server } from '@modelcontextprotocol/sdk/server/index.js';
import type { RequestHandlerExtra } from '@modelcontextprotocol/sdk/shared/protocol.js';
import type { ElicitResult, ServerNotification, ServerRequest } from '@modelcontextprotocol/sdk/types.js';
import type { Event, Finding, Host, PlannedChange, Target } from '../base/events.ts';
import type { Secrets } from '../base/secrets.ts';
import { clip, oneLine, printable } from '../base/text.ts';
import type { Provider } from '../llm/provider.ts';

export type Extra = RequestHandlerExtra<ServerRequest, ServerNotification>;

const PERSON_MS = 30 * 60_000;
const MODEL_MS = 10 * 60_000;
const HEARTBEAT_MS = 15_000;

const FIELDS = {
  boolean: { type: 'boolean', title: 'Yes, go ahead' },
  string: { type: 'string', title: 'Value' },
} as const;

function progressDigest(event: Event): string | undefined {
  if (event.type === 'activity') return event.text;
  if (event.type === 'heal') return `${event.step}/${event.of} ${event.text}`;
  return event.type === 'step-started' ? `${event.step}/${event.of} ${event.title}` : undefined;
}

export interface CallHost extends Host {
  /** What the terminal would have shown on the way, for the reply. */
  told: { findings: Finding[]; messages: string[]; target?: Target; planned?: string[][]; changes?: PlannedChange[] };
  close(): void;
}

/** The front end of one tool call. A question goes to the person, never to the agent; with no way to ask, the answer is no. */
export function hostFor(server: Server, extra: Extra, secrets: Secrets): CallHost {
  const told: CallHost['told'] = { findings: [], messages: [] };
  const progressToken = extra._meta?.progressToken;
  let [progress, message] = [0, ''];
  const report = (): void => {
    if (progressToken === undefined) return;
    extra
      .sendNotification({ method: 'notifications/progress', params: { progressToken, progress: ++progress, message } })
      .catch(() => undefined);
  };
  // A client gives up on a call that is silent, and one step can take half an hour.
  const heartbeat = setInterval(report, HEARTBEAT_MS);
  const elicit = async (
    question: string,
    type: 'boolean' | 'string',
    signal?: AbortSignal,
  ): Promise<NonNullable<ElicitResult['content']>[string] | undefined> => {
    const requestedSchema = {
      type: 'object' as const,
      properties: { answer: FIELDS[type] },
      required: ['answer'],
    };
    const options = {
      timeout: PERSON_MS,
      relatedRequestId: extra.requestId,
      signal: AbortSignal.any(signal ? [signal, extra.signal] : [extra.signal]),
    };
    const reply = await server
      .elicitInput({ message: printable(secrets.redact(question)), requestedSchema }, options)
      .catch(() => undefined);
    return reply?.action === 'accept' ? reply.content?.answer : undefined;
  };
  return {
    told,
    notify(event) {
      if (event.type === 'finding') {
        const { type: _, ...finding } = event;
        told.findings.push(finding);
      }
      if (event.type === 'step-done' && event.output !== undefined)
        told.messages.push(`step ${event.step} gave ${clip(JSON.stringify(event.output), 8000)}`);
      if ((event.type === 'message' && event.level !== 'debug') || event.type === 'heal' || event.type === 'print')
        told.messages.push(event.text);
      if (event.type === 'diff') told.changes = event.changes;
      if (event.type === 'run') told.target = event.target;
      if (event.type === 'step-planned') told.planned = [...(told.planned ?? []), event.args];
      const text = progressDigest(event);
      if (!text) return;
      message = oneLine(secrets.redact(text));
      report();
    },
    confirm: async (question, signal) => (await elicit(question, 'boolean', signal)) === true,
    // A secret must not pass through the client.
    input: async (question, isSecret) => (isSecret ? undefined : (await elicit(question, 'string'))?.toString()),
    close: () => clearInterval(heartbeat),
  };
}

/** The client's own model, if it lends it. */
export function sampler(server: Server, extra: Extra): Provider | undefined {
  if (!server.getClientCapabilities()?.sampling) return undefined;
  return async ({ system, user }) => {
    const { content, stopReason } = await server.createMessage(
      { systemPrompt: system, messages: [{ role: 'user', content: { type: 'text', text: user } }], maxTokens: 16_000 },
      { timeout: MODEL_MS, signal: extra.signal, relatedRequestId: extra.requestId },
    );
    return { text: content.type === 'text' ? content.text : '', cutOff: stopReason === 'maxTokens' };
  };
}
