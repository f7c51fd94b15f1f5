import { type ClankerError, notReady, rejected } from '../base/errors.ts';
import type { Json, JsonObject } from '../base/json.ts';
import { clip, formatDuration } from '../base/text.ts';
import type { Settings } from './settings.ts';

export interface Tool {
  name: string;
  description: string;
  schema: JsonObject;
}

export interface ToolCall {
  id: string;
  name: string;
  input: Json;
}

/** A reply that called tools, as its provider wants it back, and what they gave. */
export interface Turn {
  said: Json;
  results: { id: string; text: string }[];
}

export interface Request {
  tools?: Tool[];
  turns?: Turn[];
  /** No more tools may be called. */
  isLast?: boolean;
  system: string;
  user: string;
  /** The JSON Schema of the reply, for servers that can hold a model to one. */
  schema: JsonObject;
  name: string;
  signal?: AbortSignal;
}

export interface Answer {
  text: string;
  cutOff: boolean;
  calls?: ToolCall[];
  said?: Json;
  tokens?: { input: number; output: number };
}

export type Provider = (request: Request) => Promise<Answer>;

// The SDKs do the retrying, since they honour Retry-After.
export const RETRIES = 3;

export const refusal = (why: string | null | undefined): ClankerError =>
  rejected('model/refused', `the model refused the request${why ? `: ${clip(why, 500)}` : ''}`, 'reword the request');

export const timedOut = ({ provider, timeoutMs }: Settings): ClankerError =>
  notReady(
    'model/timeout',
    `${provider} did not answer within ${formatDuration(timeoutMs)}`,
    `raise ai.providers.${provider}.timeout`,
  );

export const unreadable = ({ provider, url }: Settings): ClankerError =>
  notReady('model/protocol', `${url} did not answer as a model server does`, `check ai.providers.${provider}.base_url`);

/** Whether a server turned down the form of a request, so that a plainer one is worth a try. */
export const dislikesForm = (status: number | undefined, message: string): boolean =>
  [400, 422, 501].includes(status ?? 0) && !/context.(length|window)|too long|api.key|credit|billing/i.test(message);

const HINTS: Record<number, string> = {
  401: 'check the API key',
  403: 'check that the key may use this model',
  404: 'check the name of the model and the base URL',
  429: 'wait and try again, or check your quota',
};

export function serverError({ provider, url }: Settings, status: number | undefined, message: string): ClankerError {
  if (status === undefined)
    return notReady(
      'model/unreachable',
      `cannot reach ${provider} at ${url}`,
      'check the address, and that the server is running',
    );
  return notReady(
    status === 429 ? 'model/rate-limit' : 'model/error',
    `${provider} answered: ${clip(message, 500)}`,
    HINTS[status],
  );
}
