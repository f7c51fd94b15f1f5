import { accessSync, constants } from 'node:fs';
import { chooseCloud, flaggedCloud } from '../../app/choose-cloud.ts';
import type { Action, Context } from '../../app/context.ts';
import { modelSettings, NO_MODEL_HINT, placeOf, reach } from '../../app/services.ts';
import { readerFor } from '../../apply/step/send.ts';
import { requireTrust } from '../../base/config/trust.ts';
import { ClankerError, EXIT, messageOf, notReady } from '../../base/errors.ts';
import { describeTarget } from '../../base/events.ts';
import { findTool, homePath, privateFolder } from '../../base/files.ts';
import { paintFor } from '../../base/paint.ts';
import { oneLine } from '../../base/text.ts';
import type { Check } from '../../llm/diagnose.ts';
import { untrustedPrompts } from '../../llm/prompts.ts';
import { hasUntrustedServers } from '../../llm/tools/servers.ts';
import { CLOUD_NAMES, DEFAULT_CLOUD, openCloud } from '../../providers/index.ts';
import { findPython } from '../../sandbox/install.ts';
import { runningSandbox } from '../../sandbox/sandbox.ts';
import { print, printJson } from '../render/host.ts';

interface Probe {
  name: string;
  /** Whether nothing can be applied without it. */
  vital: boolean;
  look(context: Context): string | Promise<string>;
}

const PROBES: Probe[] = [
  { name: 'node', vital: true, look: () => process.version },
  {
    name: 'home',
    vital: true,
    look() {
      accessSync(privateFolder(homePath()), constants.W_OK);
      return homePath();
    },
  },
  { name: 'config', vital: true, look: ({ config }) => config().files.join(', ') || 'no file; none is needed' },
  {
    name: 'trust',
    vital: false,
    look({ config }) {
      const { untrusted } = config();
      if (!untrusted && untrustedPrompts())
        throw notReady('config/untrusted', '.clanker/prompts is not trusted', 'read it, then run: clanker trust');
      if (!untrusted && hasUntrustedServers())
        throw notReady('config/untrusted', '.mcp.json is not trusted', 'read it, then run: clanker mcp trust');
      if (!untrusted) return 'nothing here needs it';
      throw notReady(
        'config/untrusted',
        `${untrusted.file} sets ${untrusted.settings.map(({ key }) => key).join(', ')}`,
        'read it, then run: clanker trust',
      );
    },
  },
  {
    name: 'model',
    vital: false,
    look(context) {
      const settings = modelSettings(context);
      if (!settings) throw notReady('model/none', 'none is configured; plans and answers need one', NO_MODEL_HINT);
      return settings.type === 'command'
        ? `the command ${[settings.command].flat().join(' ')}`
        : `${settings.provider} ${settings.model}${settings.url ? ` at ${settings.url}` : ''}${context.flags.model === undefined ? ' (not called; --model calls it)' : ''}`;
    },
  },
];

/** Only the chosen cloud is needed, and only its account is asked anything. */
async function cloudProbes(context: Context): Promise<Probe[]> {
  // A broken config is reported by its own probe.
  const chosen = await chooseCloud(context).catch(() => flaggedCloud(context) ?? DEFAULT_CLOUD);
  const cloud = await openCloud(chosen);
  const speed = async (): Promise<string> =>
    `commands run through ${await (await reach(chosen, context)).cloud.method?.(placeOf(cloud, context).profile)}`;
  const account = async (): Promise<string> => {
    const { cloud: reached, connection } = await reach(chosen, context);
    const session = await reached.connect({ ...(await connection()), timeoutMs: 15_000 });
    const { target } = session;
    // Naming an account is not reaching it.
    const read = readerFor({
      session,
      host: context.host,
      timeoutMs: 30_000,
      runPolicy: { policies: [], destroyer: false },
    });
    const reply = await read(reached.noOpStep.args.map((arg) => arg.replace('<ACCOUNT_ID>', target.account)));
    if (reply.ok) return describeTarget(target);
    throw notReady(
      'cloud/credentials',
      `${describeTarget(target)} does not answer: ${reply.failure.message}`,
      reply.failure.hint,
    );
  };
  const others = CLOUD_NAMES.filter((name) => name !== chosen).map((name) => `--${name}`);
  const choice = async (): Promise<string> =>
    `this is ${await chooseCloud(context)}; for another, pass ${others.join(', ')}`;
  return [
    { name: `${chosen} cli`, vital: true, look: () => cloud.tooling() },
    ...(cloud.method ? [{ name: 'speed', vital: false, look: speed }] : []),
    { name: 'account', vital: false, look: account },
    { name: 'clouds', vital: false, look: choice },
  ];
}

const LAST_PROBES: Probe[] = [
  {
    name: 'sandbox',
    vital: false,
    look() {
      const [emulator, moto, python] = [runningSandbox(), findTool('moto_server'), findPython()];
      if (emulator) return `running at ${emulator.endpoint}`;
      if (moto) return `stopped; it will run ${moto}`;
      if (python) return `not installed; its first use installs it from PyPI with ${python}`;
      throw notReady('sandbox/python', 'neither moto nor Python is on PATH', 'install Python 3.10 or newer');
    },
  },
];

/** A bare --model asks only this, so a failure fails the command. With an id, scripts count on a warning. */
async function modelChecks(context: Context): Promise<Check[]> {
  const { host, secrets, flags, config } = context;
  const call = async (): Promise<Check[]> => {
    await requireTrust(config().untrusted, 'ai', host);
    const settings = modelSettings(context);
    if (!settings) throw notReady('model/none', 'there is no model to call');
    if (settings.aws) await requireTrust(config().untrusted, 'infra', host);
    host.notify({ type: 'activity', text: `Calling ${settings.provider}` });
    return (await import('../../llm/diagnose.ts')).diagnoseModel(settings, host, secrets);
  };
  const checks = await call().catch((error: unknown): Check[] => {
    if (!(error instanceof ClankerError)) throw error;
    return [{ name: 'model call', status: 'error', detail: error.message, hint: error.hint ?? null }];
  });
  host.notify({ type: 'activity', text: '' });
  return checks.map((check) => (flags.model && check.status === 'error' ? { ...check, status: 'warning' } : check));
}

async function noticeChecks(context: Context): Promise<Check[]> {
  try {
    if (context.config().notify.length === 0 && !context.flags.notify) return [];
  } catch {
    // A broken config is reported by its own probe.
    return [];
  }
  return (await import('../../app/notices/doctor.ts')).noticeChecks(context);
}

export const doctor: Action = async (context) => {
  const checks: Check[] = [];
  for (const { name, vital, look } of [...PROBES, ...(await cloudProbes(context)), ...LAST_PROBES]) {
    try {
      checks.push({ name, status: 'ok' as const, detail: await look(context), hint: null });
    } catch (error) {
      const hint = (error instanceof ClankerError && error.hint) || null;
      checks.push({ name, status: vital ? ('error' as const) : ('warning' as const), detail: messageOf(error), hint });
    }
  }
  checks.push(...(await noticeChecks(context)));
  if (context.flags.model !== undefined) checks.push(...(await modelChecks(context)));
  const ok = checks.every(({ status }) => status !== 'error');
  const paint = paintFor(process.stdout);
  const signs = { ok: paint('green', '✓'), warning: paint('yellow', '!'), error: paint('red', '✗') };
  const width = Math.max(...checks.map(({ name }) => name.length)) + 1;
  const lines = checks.map(
    ({ name, status, detail, hint }) =>
      `${signs[status]} ${name.padEnd(width)} ${oneLine(detail)}${hint ? `\n${' '.repeat(width + 3)}${hint}` : ''}`,
  );
  if (context.flags.json) printJson({ ok, checks });
  else print(lines.join('\n'));
  return ok ? EXIT.done : EXIT.notReady;
};
