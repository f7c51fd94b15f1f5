import { ClankerError } from '../base/errors.ts';
import { say, type Target } from '../base/events.ts';
import { canonical, type Json } from '../base/json.ts';
import { scrub } from '../base/scrub.ts';
import { clip } from '../base/text.ts';
import { summaryOf } from '../runs/history.ts';
import type { RunState } from '../runs/state.ts';
import type { PlanOptions } from './options.ts';

const MOST_RUNS = 8;
const MOST_CHANGES = 40;

function changesOf({ slots }: RunState): Json[] {
  const changes = [...slots.values()].flatMap(({ intent: { title, subject, effect }, done }) => {
    if (!done || effect === 'read') return [];
    const values = Object.keys(done.values).length > 0 ? ` ${clip(JSON.stringify(done.values), 300)}` : '';
    return `${title} ${subject}${done.how === 'adopted' ? ' (was already there)' : ''}${values}`;
  });
  const more = changes.length - MOST_CHANGES;
  return more > 0 ? [...changes.slice(0, MOST_CHANGES), `and ${more} more`] : changes;
}

/** The latest runs on an account, newest first, so that a request can refer to what they made. Secrets stay sealed. */
export async function recentRuns(target: Target, { openStore, host }: PlanOptions): Promise<string> {
  try {
    const store = await openStore();
    const headers = (await store.headers()).filter((header) => canonical(header.target) === canonical(target));
    const lines: string[] = [];
    for (const { id } of headers.slice(0, MOST_RUNS)) {
      const run = await store.read(id);
      const { status, updated: at, question } = await summaryOf(store, run);
      const changes = changesOf(run);
      const request = question && clip(question, 300);
      if (changes.length > 0)
        lines.push(JSON.stringify(scrub({ run: id, at, status, request, deployId: run.header.deployId, changes })));
    }
    return lines.join('\n');
  } catch (error) {
    if (!(error instanceof ClankerError)) throw error;
    say(host, 'warning', `the model is not told of earlier runs: ${error.message}`);
    return '';
  }
}
