import Anthropic from '@anthropic-ai/sdk';
import * as z from 'zod';
import { type Json, tryJson } from '../base/json.ts';
import {
  dislikesForm,
  type Provider,
  RETRIES,
  type Request,
  refusal,
  serverError,
  timedOut,
  unreadable,
} from './provider.ts';
import type { Settings } from './settings.ts';

const Message = z.object({
  content: z.array(
    z.looseObject({
      type: z.string(),
      text: z.string().optional(),
      id: z.string().optional(),
      name: z.string().optional(),
      input: z.custom<Json>().optional(),
    }),
  ),
  stop_reason: z.string().nullish(),
  usage: z.object({ input_tokens: z.number(), output_tokens: z.number() }).nullish().catch(null),
});

const STREAMING_FROM = 21_333;

export function anthropic(settings: Settings): Provider {
  const client = new Anthropic({
    apiKey: settings.key ?? 'none',
    authToken: null,
    baseURL: settings.url,
    timeout: settings.timeoutMs,
    maxRetries: RETRIES,
    logLevel: 'off',
  });
  let isStructured = true;
  const complete = async (request: Request): Promise<unknown> => {
    const triedStructured = isStructured;
    const tools = (request.tools ?? []).map(({ name, description, schema }) => ({
      name,
      description,
      input_schema: { ...schema, type: 'object' as const },
    }));
    const body = {
      model: settings.model,
      max_tokens: settings.maxTokens,
      system: request.system,
      messages: [
        { role: 'user' as const, content: request.user },
        ...(request.turns ?? []).flatMap(({ said, results }) => [
          { role: 'assistant' as const, content: z.custom<Anthropic.ContentBlockParam[]>().parse(said) },
          {
            role: 'user' as const,
            content: results.map(({ id, text }) => ({ type: 'tool_result' as const, tool_use_id: id, content: text })),
          },
        ]),
      ],
      ...(tools.length > 0 && { tools, ...(request.isLast && { tool_choice: { type: 'none' as const } }) }),
      ...(isStructured && { output_config: { format: { type: 'json_schema' as const, schema: request.schema } } }),
    };
    try {
      const options = { signal: request.signal };
      return await (settings.maxTokens > STREAMING_FROM
        ? client.messages.stream(body, options).finalMessage()
        : client.messages.create(body, options));
    } catch (error) {
      if (error instanceof Anthropic.APIConnectionTimeoutError) throw timedOut(settings);
      if (error instanceof SyntaxError) throw unreadable(settings);
      if (!(error instanceof Anthropic.APIError)) throw error;
      if (!triedStructured || !dislikesForm(error.status, error.message))
        throw serverError(settings, error.status, error.message);
      isStructured = false;
      return complete(request);
    }
  };
  return async (request) => {
    const message = Message.safeParse(await complete(request)).data;
    if (!message) throw unreadable(settings);
    const text = message.content.map((block) => (block.type === 'text' ? block.text : '')).join('');
    if (message.stop_reason === 'refusal') throw refusal(text);
    return {
      text,
      calls: message.content.flatMap(({ type, id = '', name = '', input = null }) =>
        type === 'tool_use' ? { id, name, input } : [],
      ),
      said: tryJson(JSON.stringify(message.content)),
      cutOff: ['max_tokens', 'model_context_window_exceeded'].includes(message.stop_reason ?? ''),
      tokens: message.usage ? { input: message.usage.input_tokens, output: message.usage.output_tokens } : undefined,
    };
  };
}
