import { accessSync, constants } from 'node:fs';
import { ClankerError, EXIT, messageOf, notReady } from '../../base/errors.ts';
import { describeTarget } from '../../base/events.ts';
import { findTool, homePath, privateFolder } from '../../base/files.ts';
import { paintFor } from '../../base/paint.ts';
import { oneLine } from '../../base/text.ts';
import { openCloud } from '../../clouds/index.ts';
import { findPython } from '../../sandbox/install.ts';
import { runningSandbox } from '../../sandbox/sandbox.ts';
import type { Action, Context } from '../context.ts';
import { print, printJson } from '../render/host.ts';
import { modelSettings, NO_MODEL_HINT, placeOf, reach } from '../wiring.ts';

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
      if (!untrusted) return 'nothing is waiting';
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
      if (!settings) throw notReady('model/none', 'none is configured; only planning needs one', NO_MODEL_HINT);
      return settings.type === 'command'
        ? `the command ${[settings.command].flat().join(' ')}`
        : `${settings.provider} ${settings.model} at ${settings.url} (not called)`;
    },
  },
  { name: 'aws cli', vital: true, look: async () => (await openCloud('aws')).tooling() },
  {
    name: 'speed',
    vital: false,
    look: async (context) =>
      `commands run through ${await (await reach('aws', context)).cloud.method(placeOf(context).profile)}`,
  },
  {
    name: 'account',
    vital: false,
    async look(context) {
      const { cloud, connection } = await reach('aws', context);
      return describeTarget((await cloud.connect({ ...(await connection()), timeoutMs: 15_000 })).target);
    },
  },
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

export const doctor: Action = async (context) => {
  const checks = [];
  for (const { name, vital, look } of PROBES) {
    try {
      checks.push({ name, status: 'ok' as const, detail: await look(context), hint: null });
    } catch (error) {
      const hint = (error instanceof ClankerError && error.hint) || null;
      checks.push({ name, status: vital ? ('error' as const) : ('warning' as const), detail: messageOf(error), hint });
    }
  }
  const ok = checks.every(({ status }) => status !== 'error');
  const paint = paintFor(process.stdout);
  const signs = { ok: paint('green', '✓'), warning: paint('yellow', '!'), error: paint('red', '✗') };
  const lines = checks.map(
    ({ name, status, detail, hint }) =>
      `${signs[status]} ${name.padEnd(8)} ${oneLine(detail)}${hint ? `\n${' '.repeat(11)}${hint}` : ''}`,
  );
  if (context.flags.json) printJson({ ok, checks });
  else print(lines.join('\n'));
  return ok ? EXIT.done : EXIT.notReady;
};
