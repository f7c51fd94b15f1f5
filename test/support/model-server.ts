import { onTestFinished } from 'vitest';
import { serve } from './server.ts';

/**
 * Speaks both the OpenAI and the Anthropic protocol. The script is a list of replies, or a function of the request.
 * A reply is text, a JSON value, or `{ wire: { status, headers, message, stop, text, hang, calls } }`, where `calls` are
 * `[name, input]` pairs.
 */
export async function modelServer(script) {
  const requests = [];
  const server = await serve(async ({ url, headers }, bytes, response) => {
    const body = JSON.parse(bytes);
    const request = {
      url,
      headers,
      body,
      system: body.system ?? body.messages[0].content,
      user: body.messages.at(-1).content,
    };
    requests.push(request);
    const reply = await (typeof script === 'function'
      ? script(request)
      : script[Math.min(requests.length, script.length) - 1]);
    const {
      status = 200,
      hang,
      ...wire
    } = reply.wire ?? { text: typeof reply === 'string' ? reply : JSON.stringify(reply) };
    if (hang) return;
    const answer =
      status === 200 ? (url.endsWith('/messages') ? anthropic : openAi)(wire) : { error: { message: wire.message } };
    response.writeHead(status, { 'content-type': 'application/json', ...wire.headers }).end(JSON.stringify(answer));
  });
  onTestFinished(server.close);
  return {
    url: server.url,
    requests,
    openai: { OPENAI_API_KEY: 'key-for-openai', OPENAI_BASE_URL: `${server.url}/v1` },
    anthropic: { ANTHROPIC_API_KEY: 'key-for-anthropic', ANTHROPIC_BASE_URL: server.url },
  };
}

function openAi({ text, stop, calls }) {
  const tool_calls = calls?.map(([name, input = {}], i) => ({
    id: `c${i}`,
    type: 'function',
    function: { name, arguments: JSON.stringify(input) },
  }));
  const message = stop === 'refusal' ? { content: null, refusal: text } : { content: text, tool_calls };
  const choice = {
    index: 0,
    finish_reason: stop === 'cut' ? 'length' : 'stop',
    message: { role: 'assistant', ...message },
  };
  return {
    id: 'c',
    object: 'chat.completion',
    choices: [choice],
    usage: { prompt_tokens: 1200, completion_tokens: 340 },
  };
}

function anthropic({ text, stop, calls }) {
  const content = calls?.map(([name, input = {}], i) => ({ type: 'tool_use', id: `c${i}`, name, input })) ?? [
    { type: 'text', text },
  ];
  const reason = { cut: 'max_tokens', refusal: 'refusal' }[stop] ?? 'end_turn';
  const usage = { input_tokens: 1200, output_tokens: 340 };
  return { id: 'm', type: 'message', role: 'assistant', content, stop_reason: reason, usage };
}
