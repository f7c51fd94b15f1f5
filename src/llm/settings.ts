import type { Config } from '../base/config/load.ts';
import type { ProviderConfig } from '../base/config/schema.ts';
import { notReady, rejected } from '../base/errors.ts';
import { own } from '../base/json.ts';
import { didYouMean, parseDuration } from '../base/text.ts';

export type Format = 'json_schema' | 'json_object' | 'none';

interface Preset {
  type: 'openai' | 'anthropic' | 'command';
  model?: string;
  url?: string;
  urlVariable?: string;
  keyVariable?: string;
  /** The best structured output that the server is known to take. */
  format?: Format;
  limitField?: 'max_tokens' | 'max_completion_tokens';
  maxTokens?: number;
}

// In the order in which a key that is set chooses its provider.
const PRESETS: Record<string, Preset> = {
  openai: {
    type: 'openai',
    model: 'gpt-5.6-sol',
    url: 'https://api.openai.com/v1',
    urlVariable: 'OPENAI_BASE_URL',
    keyVariable: 'OPENAI_API_KEY',
    limitField: 'max_completion_tokens',
    maxTokens: 32_000,
  },
  anthropic: {
    type: 'anthropic',
    model: 'claude-opus-5-5',
    url: 'https://api.anthropic.com',
    urlVariable: 'ANTHROPIC_BASE_URL',
    keyVariable: 'ANTHROPIC_API_KEY',
    maxTokens: 20_000,
  },
  gemini: {
    type: 'openai',
    model: 'gemini-flash-latest',
    url: 'https://generativelanguage.googleapis.com/v1beta/openai',
    keyVariable: 'GEMINI_API_KEY',
    maxTokens: 32_000,
  },
  deepseek: {
    type: 'openai',
    model: 'deepseek-chat',
    url: 'https://api.deepseek.com',
    keyVariable: 'DEEPSEEK_API_KEY',
    format: 'json_object',
  },
  ollama: { type: 'openai', url: 'http://127.0.0.1:11434/v1' },
  command: { type: 'command' },
};

export const KEYED_PROVIDERS = ['openai', 'anthropic', 'gemini', 'deepseek'] as const;

export interface ModelFlags {
  aiProfile?: string;
  model?: string;
  localModelInferenceUrl?: string;
  models: Record<string, string | undefined>;
  keys: Record<string, string | undefined>;
}

export interface Settings extends Required<Pick<Preset, 'type' | 'format' | 'limitField' | 'maxTokens'>> {
  provider: string;
  model: string;
  url?: string;
  key?: string;
  command?: string | string[];
  timeoutMs: number;
}

const env = (name: string | undefined): string | undefined => (name && process.env[name]) || undefined;

/** Undefined when nothing names a model and no key is set. */
export function chooseModel(flags: ModelFlags, { values }: Config): Settings | undefined {
  const providers = values.ai?.providers ?? {};
  const provider =
    flags.aiProfile ??
    (flags.localModelInferenceUrl && 'openai') ??
    KEYED_PROVIDERS.find((name) => flags.keys[name] ?? flags.models[name]) ??
    env('CLANKER_AI_PROFILE') ??
    (env('CLANKER_AI_COMMAND') && 'command') ??
    values.ai?.default_provider ??
    KEYED_PROVIDERS.find((name) => env(PRESETS[name]?.keyVariable)) ??
    (env('OPENAI_BASE_URL') && 'openai') ??
    Object.keys(providers)[0];
  if (provider === undefined) return undefined;
  // Clanker's name for Gemini with a key.
  const name = provider === 'gemini-api' ? 'gemini' : provider;
  const configured: ProviderConfig = own(providers, provider) ?? own(providers, name) ?? {};
  const preset = own(PRESETS, name) ?? customPreset(provider, configured, Object.keys({ ...PRESETS, ...providers }));
  const type = configured.type ?? (configured.command ? 'command' : preset.type);
  const timeoutMs = parseDuration(env('CLANKER_AI_TIMEOUT') ?? configured.timeout ?? '5m');
  if (timeoutMs === undefined)
    throw rejected('config/invalid', `the timeout of ${provider} is not a duration like 90s or 5m`);
  const url =
    flags.localModelInferenceUrl ??
    env(preset.urlVariable) ??
    configured.base_url ??
    configured.local_model_inference_url;
  const settings: Settings = {
    provider,
    type,
    model: flags.model ?? flags.models[name] ?? env('CLANKER_MODEL') ?? configured.model ?? preset.model ?? '',
    url: url === undefined ? preset.url : withVersion(url, type),
    key: flags.keys[name] ?? env(configured.api_key_env) ?? env(preset.keyVariable) ?? keyIn(configured),
    command: (name === 'command' && env('CLANKER_AI_COMMAND')) || configured.command,
    format: preset.format ?? 'json_schema',
    limitField: preset.limitField ?? 'max_tokens',
    maxTokens: configured.max_tokens ?? preset.maxTokens ?? 8000,
    timeoutMs,
  };
  const needsKey = preset.keyVariable !== undefined && url === undefined;
  const lacks =
    type === 'command'
      ? !settings.command && 'command'
      : !settings.model
        ? 'model'
        : needsKey && !settings.key && 'key';
  if (!lacks) return settings;
  const variable = {
    command: 'CLANKER_AI_COMMAND',
    model: 'CLANKER_MODEL',
    key: configured.api_key_env ?? preset.keyVariable,
  }[lacks];
  throw notReady(
    'model/settings',
    `the provider ${provider} has no ${lacks}`,
    `set ${variable}, or ai.providers.${provider}.${lacks.replace('key', 'api_key')} in ~/.clanker.yaml`,
  );
}

function customPreset(
  name: string,
  { command, base_url, local_model_inference_url }: ProviderConfig,
  known: string[],
): Preset {
  if (command ?? base_url ?? local_model_inference_url) return { type: 'openai' };
  const hint =
    didYouMean(
      name,
      known.filter((other) => other !== name),
    ) ?? `use one of ${Object.keys(PRESETS).join(', ')}, or give it a base_url or a command`;
  throw notReady('model/unknown', `there is no model provider "${name}"`, hint);
}

/** Clanker lets `api_key` hold the name of a variable. */
const keyIn = ({ api_key: key }: ProviderConfig): string | undefined =>
  key !== undefined && /^[A-Z][A-Z0-9_]*_(KEY|TOKEN)$/.test(key) ? env(key) : key;

function withVersion(url: string, type: Preset['type']): string {
  if (!URL.canParse(url) || !/^https?:/.test(url))
    throw rejected('config/invalid', `the model's address "${url}" is not an http(s) URL`);
  return type === 'openai' && new URL(url).pathname === '/' ? new URL('v1', url).href : url;
}
