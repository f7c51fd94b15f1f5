import { describeEntry, eventsOf, type NoticeEvent } from '../../base/config/notify.ts';
import { isTrusted, listSettings, trust } from '../../base/config/trust.ts';
import { messageOf } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { Secrets } from '../../base/secrets.ts';
import { system } from '../../base/system/index.ts';
import { isSafeWord } from '../../notify/commands.ts';
import { composeNotice, type Happening } from '../../notify/compose.ts';
import { type Destination, destinationsOf } from '../../notify/destinations.ts';
import { hideSecrets, partsOf, spellingsOf } from '../../notify/hide.ts';
import { post } from '../../notify/post.ts';
import { routeOf } from '../choose-cloud.ts';
import type { Context } from '../context.ts';
import { isStateShared } from '../state.ts';

export interface Notifier {
  hide(text: string): string;
  /** Posts to all who want it, at once. It never throws, and gives a warning for each that failed. */
  send(happening: Happening, cancel?: AbortSignal): Promise<string[]>;
}

// A shorter part of an address is more likely a word, which a notice may need, than a token.
const SHORTEST_TOKEN = 16;

// A command is pasted into another shell. Without these it would find no run there, and start one somewhere else.
const PLACE_VARIABLES = [
  ...['CLANKER_STATE', 'CLANKER_ENVIRONMENT', 'AWS_PROFILE', 'AWS_REGION', 'AWS_DEFAULT_REGION', 'AWS_ENDPOINT_URL'],
  ...[
    'CLOUDSDK_CORE_PROJECT',
    'CLOUDSDK_COMPUTE_REGION',
    'AZURE_SUBSCRIPTION_ID',
    'AZURE_DEFAULTS_LOCATION',
    'CLOUDFLARE_ACCOUNT_ID',
  ],
];

const placeVariables = (hide: Notifier['hide']): [string, string][] =>
  PLACE_VARIABLES.flatMap((name): [string, string][] => {
    const value = process.env[name];
    return value && isSafeWord(value, hide) ? [[name, value]] : [];
  });

/** Says now what would keep a notice from being sent later. `suspects` are hidden in notices, and only there. */
export async function openNotifier(
  context: Context,
  events: readonly NoticeEvent[],
  suspects: string[] = [],
): Promise<Notifier> {
  const { host, secrets } = context;
  await offerTrust(context, events);
  const { destinations, problems } = usableDestinations(context, events);
  for (const problem of problems) say(host, 'warning', problem);
  const suspected = new Secrets();
  const tokens = destinations.flatMap(({ url }) => partsOf(url)).filter(({ length }) => length >= SHORTEST_TOKEN);
  // Not among the run's own secrets: a plan may hold the same address, and its journal must not depend on this config.
  for (const text of [...suspects, ...tokens, ...destinations.flatMap(({ url }) => spellingsOf(url))])
    suspected.add(text);
  const hide = (text: string): string => hideSecrets(text, [secrets, suspected]);
  const send: Notifier['send'] = async (happening, cancel) => {
    const commands = happening.commands?.map((one) => ({
      ...one,
      command: system.withVariables(placeVariables(hide), one.command),
    }));
    const notice = composeNotice({ ...happening, commands }, hide);
    const wanting = destinations.filter(({ on }) => on.some((event) => event === notice.event));
    const warnings = wanting.map(async (destination) => {
      const delivery = await post(notice, destination, cancel);
      return delivery.ok ? [] : [`the notice to ${destination.name} failed: ${delivery.why}`];
    });
    return (await Promise.all(warnings)).flat();
  };
  return {
    hide,
    send: (happening, cancel) =>
      send(happening, cancel).catch((error: unknown) => [`no notice was sent: ${hide(messageOf(error))}`]),
  };
}

const wanted = ({ config }: Context, events: readonly NoticeEvent[]): ReturnType<Context['config']>['notify'] =>
  config().notify.filter(({ entry }) => eventsOf(entry).some((event) => events.includes(event)));

/** Unlike other untrusted settings, these do not stop a command: without them it still does what was asked. */
export async function offerTrust(context: Context, events: readonly NoticeEvent[]): Promise<void> {
  const { host, config } = context;
  const { untrusted } = config();
  if (!untrusted || !host.isInteractive || isTrusted(untrusted)) return;
  if (!wanted(context, events).some(({ isProjects }) => isProjects)) return;
  const question = `${untrusted.file} would post notices of your runs. It sets:\n${listSettings(untrusted)}`;
  if (await host.confirm(`${question}\nTrust this file?`)) trust(untrusted);
}

export function usableDestinations(
  context: Context,
  events: readonly NoticeEvent[],
): { destinations: Destination[]; problems: string[] } {
  const { untrusted } = context.config();
  const all = wanted(context, events);
  const held = untrusted && !isTrusted(untrusted) ? all.filter(({ isProjects }) => isProjects) : [];
  const found = destinationsOf(all.filter((one) => !held.includes(one)).map(({ entry }) => entry));
  if (held.length === 0) return found;
  const names = held.map(({ entry }) => describeEntry(entry)).join(', ');
  const problem = `no notice will go to ${names}, since ${untrusted?.file} is not trusted; read it, then run: clanker trust`;
  return { ...found, problems: [problem, ...found.problems] };
}

/** The flags with which a later command finds the same runs, and with `toAccount` the same account. */
export function routeToRuns(context: Context, { toAccount = false } = {}): string[] {
  const { state, config, region } = context.flags;
  // Shared state is itself reached through the account.
  const needsAccount = toAccount || isStateShared(context);
  const named = { '--state': state, '--config': config, '--region': needsAccount ? region : undefined };
  return [
    ...Object.entries(named).flatMap(([flag, value]) => (value ? [flag, value] : [])),
    ...(needsAccount ? routeOf(context) : []),
  ];
}
