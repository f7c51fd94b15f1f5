import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import { type Context, expected } from '../app/context.ts';
import { messageOf, notReady, rejected, systemCode } from '../base/errors.ts';
import { type Json, own, tryJson } from '../base/json.ts';
import { scrubText } from '../base/scrub.ts';
import type { Store } from '../runs/store.ts';
import type { Failure } from './api.ts';
import { isSameToken, SECURITY_HEADERS, tokenOf, whyForeign } from './guard.ts';
import { assetsFor } from './page.ts';
import { Routes } from './routes.ts';

export interface Board {
  url: string;
  /** An address that leads to `url` once. Other users of the machine can read the arguments that start a browser. */
  singleUseUrl(): string;
  close(): Promise<void>;
}

interface Response {
  status: number;
  headers: OutgoingHttpHeaders;
  body: string;
}

const LONGEST_BODY = 64 * 1024;

const STATUS_BY_CODE: Record<string, number> = {
  'runs/unknown': 404,
  'ui/unknown': 404,
  'ui/changed': 409,
  'lock/held': 409,
};

const newToken = (): string => randomBytes(24).toString('hex');

const respond = (status: number, type: string, body: string): Response => ({
  ...{ status, body },
  headers: { 'content-type': `${type}; charset=utf-8` },
});

export async function startBoard(store: Store, context: Context, port: number): Promise<Board> {
  const token = newToken();
  let singleUse: string | undefined;
  const assets = assetsFor(token);
  const routes = new Routes(store, context);

  const answer = async (request: IncomingMessage): Promise<Response> => {
    const foreign = whyForeign(request);
    if (foreign) return respond(403, 'text/plain', `Refused: ${foreign}.\n`);
    const url = URL.parse(`http://board${request.url}`) ?? new URL('http://board/unknown');
    if (url.pathname === '/open' && singleUse && isSameToken(url.searchParams.get('once'), singleUse)) {
      singleUse = undefined;
      return { status: 303, headers: { location: `/?token=${token}` }, body: '' };
    }
    if (!isSameToken(tokenOf(request, url), token))
      return respond(
        401,
        'text/plain',
        'Refused: open the address that "clanker ui" printed. It changes at each start.\n',
      );
    const asset = request.method === 'GET' ? own(assets, url.pathname) : undefined;
    if (asset) return respond(200, asset.type, asset.body);
    const body = request.method === 'POST' ? await jsonOf(request) : null;
    return respond(200, 'application/json', JSON.stringify(await routes.call(request.method ?? '', url, body)));
  };

  const failure = (thrown: unknown): Response => {
    const { status, code, message, hint } = expected(thrown, context.flags.debug);
    const safe = (text: string): string => scrubText(context.secrets.redact(text));
    const body: Failure = { error: { code, message: safe(message), hint: hint && safe(hint) } };
    return respond(
      own(STATUS_BY_CODE, code) ?? (status === 'rejected' ? 400 : 500),
      'application/json',
      JSON.stringify(body),
    );
  };

  const pending = new Set<Promise<unknown>>();
  const server = createServer((request, response) => {
    const work = answer(request)
      .catch(failure)
      .then(({ status, headers, body }) => response.writeHead(status, { ...SECURITY_HEADERS, ...headers }).end(body))
      .finally(() => pending.delete(work));
    if (request.url?.endsWith('/answer')) pending.add(work);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    const why = systemCode(error) === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw notReady('ui/port', `cannot listen on port ${port}: ${why}`, 'leave out --port to take any free one');
  });
  routes.start();
  const address = server.address();
  const origin = `http://127.0.0.1:${typeof address === 'object' ? address?.port : port}`;
  return {
    url: `${origin}/?token=${token}`,
    singleUseUrl() {
      singleUse = newToken();
      return `${origin}/open?once=${singleUse}`;
    },
    async close() {
      routes.stop();
      server.close().closeAllConnections();
      // An answer that is being written holds the run's lock.
      await Promise.all(pending);
    },
  };
}

async function jsonOf(request: IncomingMessage): Promise<Json> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= LONGEST_BODY) chunks.push(chunk);
  }
  const isJson = request.headers['content-type']?.startsWith('application/json') && size <= LONGEST_BODY;
  const body = isJson ? tryJson(Buffer.concat(chunks).toString()) : undefined;
  if (body === undefined) throw rejected('ui/request', 'expected a short JSON body');
  return body;
}
