import { requireTrust } from '../base/config/trust.ts';
import { rejected } from '../base/errors.ts';
import { own } from '../base/json.ts';
import type { Cloud, Connection } from '../clouds/cloud.ts';
import { openCloud, requireCloud } from '../clouds/index.ts';
import { Model } from '../llm/model.ts';
import { chooseModel, KEYED_PROVIDERS, type Settings } from '../llm/settings.ts';
import type { Context } from './context.ts';

// From flags, the environment and config, in that order, to the parts that the core works with.

export type Place = Pick<Connection, 'profile' | 'region' | 'endpoint'>;

export function placeOf({ flags, config }: Context): Place {
  const { infra } = config().values;
  const environments = infra?.aws?.environments ?? {};
  const name = process.env.CLANKER_ENVIRONMENT || infra?.default_environment;
  const chosen = own(environments, name ?? 'dev');
  if (name !== undefined && !chosen && Object.keys(environments).length > 0) {
    throw rejected(
      'config/invalid',
      `there is no environment "${name}" under infra.aws.environments`,
      `there are: ${Object.keys(environments).join(', ')}`,
    );
  }
  const { AWS_PROFILE, AWS_DEFAULT_PROFILE, AWS_ACCESS_KEY_ID, AWS_REGION, AWS_DEFAULT_REGION, AWS_ENDPOINT_URL } =
    process.env;
  // The CLI reads these by itself, and a --profile from a file would override them.
  const isInEnvironment = AWS_PROFILE || AWS_DEFAULT_PROFILE || AWS_ACCESS_KEY_ID;
  const endpoint = flags.endpointUrl ?? (AWS_ENDPOINT_URL || chosen?.endpoint_url);
  if (endpoint !== undefined && !/^https?:\/\/[^/]/.test(endpoint))
    throw rejected('usage/endpoint', `the endpoint "${endpoint}" is not an http(s) URL`);
  return {
    profile: flags.profile ?? (isInEnvironment ? undefined : chosen?.profile),
    region: flags.region ?? (AWS_REGION || AWS_DEFAULT_REGION || chosen?.region),
    endpoint: endpoint?.replace(/\/+$/, ''),
  };
}

function isWarmWanted({ config }: Context): boolean {
  const { CLANKER_WARM } = process.env;
  return CLANKER_WARM ? !/^(0|false|off|no)$/i.test(CLANKER_WARM) : (config().values.infra?.aws?.warm ?? true);
}

export interface Reach {
  cloud: Cloud;
  /** Starts the sandbox, if that is where the command goes. */
  connection(): Promise<Connection>;
}

export async function reach(provider: string, context: Context): Promise<Reach> {
  const { flags, host, secrets, config } = context;
  requireCloud(provider);
  // The sandbox may have to install the CLI that the plan is checked against.
  if (flags.sandbox) await (await import('../sandbox/sandbox.ts')).prepareSandbox(host);
  return {
    cloud: await openCloud(provider, { warm: isWarmWanted(context) }),
    async connection() {
      const place = placeOf(context);
      if (!flags.sandbox) {
        await requireTrust(config().untrusted, 'infra', host);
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
