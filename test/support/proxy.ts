import { request as send } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { serve } from './server.ts';

/**
 * Stands between the CLI and the emulator, giving each test an account of its own. `fault(call, forward)` may answer
 * in the cloud's place with `{ status, body }`, or return 'drop' to cut the connection, before or after forwarding.
 */
export async function openProxy(upstream, account) {
  const proxy = { calls: [], fault: undefined };
  const server = await serve(async (request, body, response) => {
    const call = describe(request, body);
    proxy.calls.push(call);
    let forwarded = null;
    const forward = () => {
      forwarded ??= relay(upstream, request, body, account);
      return forwarded;
    };
    const answer = (await proxy.fault?.(call, forward)) ?? (await forward());
    if (answer === 'drop') request.socket.destroy();
    else response.writeHead(answer.status, answer.headers).end(answer.body);
  });
  return Object.assign(proxy, server, {
    count: (action) => proxy.calls.filter((call) => call.action === action).length,
  });
}

function describe({ headers, method, url }, bytes) {
  const body = bytes.toString();
  const [, region, service] = /Credential=[^/]+\/\d+\/([^/]+)\/([^/]+)/.exec(headers.authorization) ?? [];
  const named =
    headers['x-amz-target']?.split('.').at(-1) ??
    /(?:^|&)Action=(\w+)/.exec(body)?.[1] ??
    /\/operation\/(\w+)/.exec(url)?.[1];
  const isChange = named
    ? !/^(Describe|List|Get|Lookup|Search|Scan|Query|Filter|BatchGet|Simulate)/.test(named)
    : !['GET', 'HEAD'].includes(method);
  return { service, region, action: named ?? `${method} ${url}`, isChange, method, url, body, headers };
}

function relay(upstream, { method, url, headers }, body, account) {
  const { expect: _, 'transfer-encoding': __, ...kept } = headers;
  return new Promise((resolve) => {
    const options = {
      method,
      agent: false,
      headers: { ...kept, 'content-length': body.length, 'x-moto-account-id': account },
    };
    send(upstream + url, options, async (reply) =>
      resolve({ status: reply.statusCode, headers: reply.headers, body: await buffer(reply) }),
    )
      .on('error', () => resolve('drop'))
      .end(body);
  });
}

/** An error in the form that the called service gives it. */
export function awsError(call, status, code, message = code) {
  if (call.headers['x-amz-target'] || ['lambda', 'eks', 'apigateway', 'elasticfilesystem'].includes(call.service)) {
    const headers = { 'content-type': 'application/x-amz-json-1.1', 'x-amzn-errortype': code };
    return { status, headers, body: JSON.stringify({ __type: code, message }) };
  }
  const error = `<Error><Code>${code}</Code><Message>${message}</Message></Error>`;
  const wrapped = { s3: error, ec2: `<Response><Errors>${error}</Errors><RequestID>1</RequestID></Response>` }[
    call.service
  ];
  return {
    status,
    headers: { 'content-type': 'text/xml' },
    body: wrapped ?? `<ErrorResponse>${error}<RequestId>1</RequestId></ErrorResponse>`,
  };
}

/** A fault that strikes the first `times` calls of one action. */
export function onCall(action, fault, times = 1) {
  let left = times;
  return (call, forward) => (call.action.match(action) && left-- > 0 ? fault(call, forward) : undefined);
}
