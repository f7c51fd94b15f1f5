import { hostname } from 'node:os';
import type { Problem, Target } from '../base/events.ts';
import { userName } from '../base/process.ts';
import type { Plan } from '../plan/schema.ts';
import type { Notice } from './notice.ts';
import { clipText } from './text.ts';

/** What a notice is about, as the run knows it. Its commands are already safe to show; the rest is not. */
export interface Happening extends Pick<Notice, 'event' | 'kind'>, Partial<Pick<Notice, 'drift' | 'commands'>> {
  run?: string | null;
  plan?: Pick<Plan, 'id' | 'summary' | 'question'>;
  target?: Target;
  steps?: Notice['steps'];
  error?: Problem;
  question?: string;
  via?: Notice['by']['via'];
}

const LONGEST_TEXT = 4000;

const SUBJECTS: Record<Notice['kind'], string> = {
  apply: 'Apply',
  rollback: 'Rollback',
  update: 'Update',
  drift: 'Drift',
  test: 'Test notice',
};

const OUTCOMES: Record<Notice['event'], string> = {
  done: 'done',
  failed: 'failed',
  'needs-decision': 'needs a decision',
  interrupted: 'interrupted',
  'not-ready': 'not ready to go on',
  drift: 'found',
  test: 'from clanker doctor',
};

export function kindOf({ undoes, updates }: Plan): Notice['kind'] {
  // A drift fix also restores a version, but undoes nothing.
  if (updates) return updates.restores === undefined || updates.source.startsWith('drift-') ? 'update' : 'rollback';
  return undoes ? 'rollback' : 'apply';
}

export function composeNotice(happening: Happening, hide: (text: string) => string): Notice {
  const { event, kind, run = null, plan, target, steps = null, error, question, via = 'cli' } = happening;
  // Hidden first, since a secret that is cut in two is no longer recognised.
  const shown = (text: string): string => clipText(hide(text), LONGEST_TEXT);
  const shownIfAny = (text: string | undefined): string | null => (text ? shown(text) : null);
  const isSandbox = target?.sandbox !== undefined;
  return {
    version: 1,
    event,
    kind,
    title: `${SUBJECTS[kind]} ${OUTCOMES[event]}${isSandbox ? ' (sandbox)' : ''}`,
    at: new Date().toISOString(),
    run,
    plan: plan ? { id: shownIfAny(plan.id), summary: shownIfAny(plan.summary || plan.question) } : null,
    target: target
      ? {
          cloud: target.cloud,
          account: shown(target.account),
          region: shown(target.region),
          endpoint: target.endpoint && URL.canParse(target.endpoint) ? new URL(target.endpoint).origin : null,
          sandbox: isSandbox,
        }
      : null,
    by: { user: userName(), host: hostname(), folder: shown(process.cwd()), via },
    steps,
    error: error
      ? { code: error.code, message: shown(error.message), hint: shownIfAny(error.hint), step: error.step ?? null }
      : null,
    question: question === undefined ? null : shown(withoutPreview(hide(question))),
    drift: (happening.drift ?? []).map(({ step, resource, status, paths }) => ({
      step,
      resource: shown(resource),
      status,
      paths: paths.map(shown),
    })),
    commands: happening.commands ?? [],
  };
}

/** The lines between the first and the last may show the account's settings, which stay on the terminal. */
function withoutPreview(question: string): string {
  const lines = question.trim().split('\n');
  return lines.length > 2 ? `${lines[0]}\n…\n${lines.at(-1)}` : question;
}
