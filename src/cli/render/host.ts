import type { Flags } from '../../app/flags.ts';
import type { Event, Host } from '../../base/events.ts';
import { mapValues } from '../../base/json.ts';
import type { Secrets } from '../../base/secrets.ts';
import { oneLine, printable } from '../../base/text.ts';
import { askOnTerminal, canAskOnTerminal, confirmOnTerminal } from './question.ts';
import { Screen } from './screen.ts';
import { TextView } from './text-view.ts';

// Our own words; a secret that happens to be "done" must not garble them.
const FIXED_FIELDS = ['type', 'status', 'effect', 'level', 'severity', 'code', 'run'];

export const printJson = (value: unknown): void => void process.stdout.write(`${printable(JSON.stringify(value))}\n`);

export const print = (text: string): void => void process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);

export function openHost(flags: Flags, secrets: Secrets): Host & { close(): void } {
  const screen = new Screen(process.stderr);
  const view = new TextView(screen, flags.json);
  // Other commands have one JSON document to print, so their progress stays on stderr.
  const streamsEvents = flags.json && flags.apply;
  return {
    notify(raw) {
      if (raw.type === 'message' && raw.level === 'debug' && !flags.debug) return;
      const fields = JSON.parse(JSON.stringify(raw));
      const event: Event = Object.assign(
        fields,
        mapValues(fields, (value, key) => (FIXED_FIELDS.includes(key) ? value : secrets.redactJson(fields[key]))),
      );
      if (streamsEvents || (flags.json && event.type === 'result')) printJson(event);
      else if (flags.json && flags.maker) process.stderr.write(`${printable(JSON.stringify(event))}\n`);
      if (!streamsEvents && !(flags.json && flags.maker)) view.show(event);
    },
    isInteractive: canAskOnTerminal(),
    queued: screen.isLive && !streamsEvents ? (steps) => view.queued(steps) : undefined,
    progress: (text) => screen.detail(text),
    confirm(question, signal) {
      return screen.whilePaused(() => confirmOnTerminal(printable(secrets.redact(question)), signal));
    },
    withTerminal: (work) => screen.whilePaused(work),
    input: (question, isSecret) => screen.whilePaused(() => askOnTerminal(oneLine(question), isSecret)),
    close: () => screen.clear(),
  };
}
