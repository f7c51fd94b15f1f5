import OpenAI from 'openai';
import * as z from 'zod';
import { tryJson } from '../base/json.ts';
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
import type { Format, Settings } from './settings.ts';

const Completion = z.object({
  choices: z.array(
    z.object({
      finish_reason: z.string().nullish(),
      message: z.object({
        content: z.string().nullish(),
        refusal: z.string().nullish(),
        // Loose, since some servers add a signature that they want back.
        tool_calls: z
          .array(z.looseObject({ id: z.string(), function: z.object({ name: z.string(), arguments: z.string() }) }))
          .nullish(),
      }),
    }),
  ),
  usage: z.object({ prompt_tokens: z.number(), completion_tokens: z.number() }).nullish().catch(null),
});

const PLAINER: Partial<Record<Format, Format>> = { json_schema: 'json_object', json_object: 'none' };

export function openAi(settings: Settings): Provider {
  const client = new OpenAI({
    apiKey: settings.key ?? 'none',
    baseURL: settings.url,
    timeout: settings.timeoutMs,
    maxRetries: RETRIES,
    logLevel: 'off',
    // The SDK would take these from the environment and send them to any server.
    ...(settings.provider !== 'openai' && { organization: null, project: null }),
  });
  // What a server turned down once is not sent again.
  let { format, limitField } = settings;
  let takesTools = true;
  const complete = async (request: Request): Promise<unknown> => {
    const [triedFormat, triedLimit] = [format, limitField];
    try {
      const messages = [
        { role: 'system' as const, content: request.system },
        { role: 'user' as const, content: request.user },
        ...(request.turns ?? []).flatMap(({ said, results }) => [
          z.custom<OpenAI.ChatCompletionAssistantMessageParam>().parse(said),
          ...results.map(({ id, text }) => ({ role: 'tool' as const, tool_call_id: id, content: text })),
        ]),
      ];
      // They are left out, since some servers have no tool_choice.
      const tools = (request.isLast || !takesTools ? [] : (request.tools ?? [])).map(
        ({ name, description, schema }) => ({
          type: 'function' as const,
          function: { name, description, parameters: schema },
        }),
      );
      const body = {
        model: settings.model,
        messages,
        ...(tools.length > 0 && { tools }),
        [limitField]: settings.maxTokens,
        ...responseFormat(format, request),
      };
      return await client.chat.completions.create(body, { signal: request.signal });
    } catch (error) {
      if (error instanceof OpenAI.APIConnectionTimeoutError) throw timedOut(settings);
      if (error instanceof SyntaxError) throw unreadable(settings);
      if (!(error instanceof OpenAI.APIError)) throw error;
      if (
        takesTools &&
        request.tools?.length &&
        dislikesForm(error.status, error.message) &&
        /support tools|tools? .*not supported/i.test(error.message)
      ) {
        takesTools = false;
        return complete(request);
      }
      const plainer = PLAINER[triedFormat];
      const isAboutLimit = error.message.includes(triedLimit) && triedLimit === settings.limitField;
      if (!dislikesForm(error.status, error.message) || !(isAboutLimit || plainer))
        throw serverError(settings, error.status, error.message);
      if (isAboutLimit) limitField = triedLimit === 'max_tokens' ? 'max_completion_tokens' : 'max_tokens';
      else format = plainer ?? format;
      return complete(request);
    }
  };
  return async (request) => {
    const { choices: [choice] = [], usage } = Completion.safeParse(await complete(request)).data ?? {};
    if (!choice) throw unreadable(settings);
    if (choice.message.refusal || choice.finish_reason === 'content_filter') throw refusal(choice.message.refusal);
    return {
      text: choice.message.content ?? '',
      calls: choice.message.tool_calls?.map(({ id, function: call }) => ({
        id,
        name: call.name,
        input: tryJson(call.arguments || '{}') ?? null,
      })),
      said: tryJson(
        JSON.stringify({
          role: 'assistant',
          content: choice.message.content ?? null,
          tool_calls: choice.message.tool_calls,
        }),
      ),
      cutOff: choice.finish_reason === 'length',
      tokens: usage ? { input: usage.prompt_tokens, output: usage.completion_tokens } : undefined,
    };
  };
}

function responseFormat(
  format: Format,
  { name, schema }: Request,
): Pick<OpenAI.ChatCompletionCreateParams, 'response_format'> {
  if (format === 'none') return {};
  return {
    response_format:
      format === 'json_object' ? { type: format } : { type: format, json_schema: { name, schema, strict: true } },
  };
}
