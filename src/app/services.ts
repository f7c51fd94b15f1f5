import { ROLES, type Role } from '../base/config/schema.ts';
import { requireTrust } from '../base/config/trust.ts';
import { rejected } from '../base/errors.ts';
import { Model } from '../llm/model.ts';
import { PROVIDER_FLAGS } from '../llm/presets.ts';
import { requireTrustedPrompts } from '../llm/prompts.ts';
import { chooseModel, type Settings } from '../llm/settings.ts';
import { Toolbox } from '../llm/tools/toolbox.ts';
import type { Cloud, Connection, Place } from '../providers/cloud.ts';
import { awsPlaceOf, openCloud, requireCloud } from '../providers/index.ts';
import type { Context } from './context.ts';

// From flags, the environment and config, in that order, to the parts that the core works with.

export function placeOf(cloud: Cloud, { flags, config }: Context): Place {
  const { endpoint, ...place } = cloud.place(flags, config().values);
  if (endpoint !== undefined && !/^https?:\/\/[^/]/.test(endpoint))
    throw rejected('usage/endpoint', `the endpoint "${endpoint}" is not an http(s) URL`);
  return { ...place, endpoint: endpoint?.replace(/\/+$/, '') };
}

export interface CloudAccess {
  cloud: Cloud;
  /** Starts the sandbox, if that is where the command goes. */
  connection(): Promise<Connection>;
}

// Each starts a warm CLI, and a server reaches a cloud many times.
const opened = new Map<string, Promise<Cloud>>();

export async function reach(provider: string, context: Context): Promise<CloudAccess> {
  const { flags, host, secrets, config } = context;
  const { label, hasSandbox } = requireCloud(provider);
  if (flags.sandbox && !hasSandbox)
    throw rejected('usage/sandbox', `the sandbox does not emulate ${label}`, 'name an emulator with --endpoint-url');
  // The sandbox may have to install the CLI that the plan is checked against.
  if (flags.sandbox) await (await import('../sandbox/sandbox.ts')).prepareSandbox(host);
  const opening = opened.get(provider) ?? openCloud(provider, { config: config().values });
  opened.set(provider, opening);
  const cloud = await opening;
  return {
    cloud,
    async connection() {
      const place = placeOf(cloud, context);
      if (!flags.sandbox) {
        for (const section of ['infra', provider]) await requireTrust(config().untrusted, section, host);
        return { ...place, secrets, withTerminal: host.withTerminal };
      }
      const { endpoint, instance } = await (await import('../sandbox/sandbox.ts')).startSandbox(host);
      return { region: place.region, endpoint, sandbox: instance, secrets };
    },
  };
}

/** A role's own model gives way to one that a flag or a variable chooses, as all config does. */
export function modelSettings({ flags, config }: Context, role?: Role): Settings | undefined {
  const perProvider = (suffix: string): Record<string, string | undefined> =>
    Object.fromEntries(Object.entries(PROVIDER_FLAGS).map(([word, name]) => [name, flags[word + suffix]?.toString()]));
  const models = perProvider('Model');
  const { CLANKER_AI_PROFILE, CLANKER_MODEL, CLANKER_AI_COMMAND } = process.env;
  const chosen = [
    flags.aiProfile,
    flags.model,
    flags.localModelInferenceUrl,
    ...Object.values(models),
    CLANKER_AI_PROFILE,
    CLANKER_MODEL,
    CLANKER_AI_COMMAND,
  ];
  const its = role && !chosen.some(Boolean) ? config().values.ai?.roles?.[role] : undefined;
  const aws = (): Place => awsPlaceOf(flags, config().values);
  return chooseModel(
    { ...flags, ...(its && { aiProfile: its.provider, model: its.model }), models, keys: perProvider('Key'), aws },
    config(),
  );
}

export const NO_MODEL_HINT =
  'set OPENAI_API_KEY or ANTHROPIC_API_KEY; with no key, use --ai-profile bedrock (billed to your AWS account), --ai-profile ollama --model NAME, or set CLANKER_AI_COMMAND to a program';

export async function openModel(context: Context): Promise<Model | undefined> {
  const { host, secrets, config, lentModel } = context;
  await requireTrust(config().untrusted, 'ai', host);
  const own = ROLES.filter((role) => config().values.ai?.roles?.[role]).map(
    (role) => [role, modelSettings(context, role)] as const,
  );
  const roles = Object.fromEntries(own.filter(([, settings]) => settings));
  const settings = modelSettings(context) ?? Object.values(roles)[0];
  if (!settings && !lentModel) return undefined;
  await requireTrustedPrompts(host);
  if ([settings, ...Object.values(roles)].some((one) => one?.aws))
    await requireTrust(config().untrusted, 'infra', host);
  return settings
    ? new Model(settings, host, secrets, { roles, toolbox: new Toolbox(host, secrets) })
    : new Model(LENT, host, secrets, { provider: lentModel });
}

const LENT: Settings = {
  provider: "the client's model",
  type: 'command',
  model: '',
  format: 'none',
  timeoutMs: 0,
};
