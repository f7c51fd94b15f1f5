import { appendFileSync } from 'node:fs';
import { pino } from 'pino';
import type { Host } from '../base/events.ts';
import type { Secrets } from '../base/secrets.ts';

/** A host that also writes every event, debug messages included, to a run's log. */
export function withLog(host: Host, file: string, secrets: Secrets): Host {
  const write = (line: string): void => {
    try {
      appendFileSync(file, secrets.redact(line), { mode: 0o600 });
    } catch {
      // The journal is the record; a log that cannot be written must not stop a run.
    }
  };
  const log = pino({ level: 'debug', base: { pid: process.pid }, timestamp: pino.stdTimeFunctions.isoTime }, { write });
  return {
    isInteractive: host.isInteractive,
    queued: host.queued,
    notify(event) {
      if (event.type === 'message') log[event.level === 'warning' ? 'warn' : event.level](event.text);
      else log.info(event);
      host.notify(event);
    },
    async confirm(question, signal) {
      const answer = await host.confirm(question, signal);
      log.info({ question, answer });
      return answer;
    },
  };
}
