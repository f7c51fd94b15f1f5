import type { Dispatcher } from 'undici';
import { secureContext } from './certificates.ts';
import { proxyFor } from './proxy.ts';

const dispatchers = new Map<string, Dispatcher>();

/**
 * `fetch` that honours the proxy variables and a company's CA, which Node's own does not. It sets no limit on the time
 * to a reply, so each caller has to. A request's own signal leaves a connection that is still being made, which keeps
 * the process alive. With `closeOn`, the request has connections of its own, and that signal ends them.
 */
export async function networkFetch(
  input: string | URL | Request,
  init: RequestInit = {},
  { closeOn }: { closeOn?: AbortSignal } = {},
): Promise<Response> {
  const { default: undici } = await import('undici');
  const url = new URL(input instanceof Request ? input.url : input);
  const proxy = proxyFor(url)?.url;
  const isSecure = [url, proxy].some((one) => one?.protocol === 'https:');
  const key = `${isSecure} ${proxy}`;
  const limits = { headersTimeout: 0, bodyTimeout: 0 };
  const socket = { ...(isSecure && { secureContext: secureContext() }), ...(closeOn && { signal: closeOn }) };
  const dispatcher =
    (closeOn ? undefined : dispatchers.get(key)) ??
    (proxy
      ? new undici.ProxyAgent({
          uri: proxy.href,
          proxyTunnel: isSecure,
          requestTls: socket,
          proxyTls: socket,
          ...limits,
        })
      : new undici.Agent({ connect: socket, ...limits }));
  if (closeOn) closeOn.addEventListener('abort', () => void dispatcher.destroy().catch(() => undefined));
  else dispatchers.set(key, dispatcher);
  // undici is Node's own fetch at another version, so the two sets of types describe the same objects.
  const send = undici.fetch as unknown as (url: URL, init: object) => Promise<Response>;
  return send(url, { ...init, dispatcher });
}
