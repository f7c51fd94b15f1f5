import { requireTrust } from '../base/config/trust.ts';
import { rejected } from '../base/errors.ts';
import type { Cloud, Connection, Place } from '../clouds/cloud.ts';
import { openCloud, requireCloud } from '../clouds/index.ts';
import { Model } from '../llm/model.ts';
import { chooseModel, KEYED_PROVIDERS, type Settings } from '../llm/settings.ts';
import type { Context } from './context.ts';

// From flags, the environment and config, in that order, to the parts that the core works with.

export function placeOf(cloud: Cloud, { flags, config }: Context): Place {
  const { endpoint, ...place } = cloud.place(flags, config().values);
  if (endpoint !== undefined && !/^https?:\/\/[^/]/.test(endpoint))
    throw rejected('usage/endpoint', `the endpoint "${endpoint}" is not an http(s) URL`);
  return { ...place, endpoint: endpoint?.replace(/\/+$/, '') };
}

export interface Reach {
  cloud: Cloud;
  /** Starts the sandbox, if that is where the command goes. */
  connection(): Promise<Connection>;
}

export async function reach(provider: string, context: Context): Promise<Reach> {
  const { flags, host, secrets, config } = context;
  const { label, hasSandbox } = requireCloud(provider);
  if (flags.sandbox && !hasSandbox)
    throw rejected('usage/sandbox', `the sandbox does not emulate ${label}`, 'name an emulator with --endpoint-url');
  // The sandbox may have to install the CLI that the plan is checked against.
  if (flags.sandbox) await (await import('../sandbox/sandbox.ts')).prepareSandbox(host);
  const cloud = await openCloud(provider, { config: config().values });
  return {
    cloud,
    async connection() {
      const place = placeOf(cloud, context);
      if (!flags.sandbox) {
        for (const section of ['infra', provider]) await requireTrust(config().untrusted, section, host);
        return { ...place, secrets };
      }
      const { endpoint, instance } = await (await import('../sandbox/sandbox.ts')).startSandbox(host);
      return { region: place.region, endpoint, sandbox: instance, secrets };
    },
  };
}

export function modelSettings({ flags, config }: Context): Settings | undefined {
  const perProvider = (suffix: string): Record<string, string | undefined> =>
    Object.fromEntries(KEYED_PROVIDERS.map((name) => [name, flags[name + suffix]?.toString()]));
  return chooseModel({ ...flags, models: perProvider('Model'), keys: perProvider('Key') }, config());
}

export const NO_MODEL_HINT =
  'set OPENAI_API_KEY or ANTHROPIC_API_KEY; with no key, use --ai-profile ollama --model NAME, or set CLANKER_AI_COMMAND to a program';

export async function openModel(context: Context): Promise<Model | undefined> {
  await requireTrust(context.config().untrusted, 'ai', context.host);
  const settings = modelSettings(context);
  return settings && new Model(settings, context.host, context.secrets);
}
