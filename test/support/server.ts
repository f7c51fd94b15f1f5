import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { buffer } from 'node:stream/consumers';

/** A loopback server whose handler gets each request with its body read. */
export async function serve(handle, tls) {
  const server = (tls ? createTlsServer : createServer)(tls ?? {}, async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (body) await handle(request, body, response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http${tls ? 's' : ''}://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  };
}
