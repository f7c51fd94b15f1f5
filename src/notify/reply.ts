import * as z from 'zod';
import { tryJson } from '../base/json.ts';

const LONGEST_BODY = 16 * 1024;

const text = z.string().optional().catch(undefined);
const seconds = z.number().optional().catch(undefined);

/** The fields in which the services explain a refusal. */
const Refusal = z
  .object({
    // Discord
    message: text,
    retry_after: seconds,
    // Telegram
    description: text,
    parameters: z.object({ retry_after: seconds }).optional().catch(undefined),
    // Teams
    error: z.object({ message: text }).optional().catch(undefined),
  })
  .catch({});

/** As much of a body as arrives, up to a limit. The status already says what happened, so a broken one is no error. */
export async function readBody({ body }: Response): Promise<string> {
  let read = Buffer.alloc(0);
  try {
    for await (const chunk of body ?? []) {
      read = Buffer.concat([read, chunk]);
      if (read.length > LONGEST_BODY) return '';
    }
    return read.toString();
  } catch {
    // Part of a body may end in part of an address, which could not be recognised and hidden.
    return '';
  }
}

/** The service's own words for a refusal. Slack's is one word; a page from a proxy is left out. */
export function reasonIn(body: string): string | undefined {
  const { message, description, error } = Refusal.parse(tryJson(body));
  return description ?? message ?? error?.message ?? /^[a-z_]{1,40}$/.exec(body.trim())?.[0];
}

/** How long a 429 asks us to wait, in milliseconds. */
export function retryAfter(headers: Headers, body: string): number | undefined {
  const { retry_after, parameters } = Refusal.parse(tryJson(body));
  const header = headers.get('retry-after') || undefined;
  const ms = Number(retry_after ?? parameters?.retry_after ?? header) * 1000;
  const wait = Number.isNaN(ms) ? Date.parse(header ?? '') - Date.now() : ms;
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}
