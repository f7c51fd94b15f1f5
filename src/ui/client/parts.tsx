import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { RunRow } from '../api.ts';

const STATUS_WORDS: Record<string, string> = {
  'needs-decision': 'needs a decision',
  'not-ready': 'not ready',
  partial: 'partly applied',
  undone: 'rolled back',
  undoing: 'partly rolled back',
};

const TONES: [RegExp, string][] = [
  [/^(done|already)/, 'good'],
  [/^(failed|unreadable|not-ready|gone)$/, 'bad'],
  [/^(needs-decision|in doubt|interrupted|answered|changed|undoing|unfinished|sent)/, 'warn'],
  [/^running$/, 'busy'],
];

export const toneOf = (status: string): string => TONES.find(([pattern]) => pattern.test(status))?.[1] ?? 'quiet';

export const Status = ({ status }: { status: string }): JSX.Element => (
  <span class={`status ${toneOf(status)}`}>{STATUS_WORDS[status] ?? status}</span>
);

export const Progress = ({ run: { finished, steps, status } }: { run: RunRow }): JSX.Element => (
  <span class={`progress ${toneOf(status)}`}>
    <progress value={finished} max={Math.max(steps, 1)} aria-label="Steps done" />
    {finished}/{steps}
  </span>
);

const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
];
const RELATIVE = new Intl.RelativeTimeFormat('en');

export function When({ at }: { at: string }): JSX.Element {
  const age = Date.now() - Date.parse(at);
  const [unit, ms = 0] = UNITS.find(([, length]) => age >= length) ?? [];
  return (
    <time dateTime={at} title={new Date(at).toLocaleString()}>
      {unit ? RELATIVE.format(-Math.floor(age / ms), unit) : 'just now'}
    </time>
  );
}

export const Alert = ({ text }: { text?: string }): JSX.Element | null =>
  text ? (
    <p class="panel bad" role="alert">
      {text}
    </p>
  ) : null;

export const runLink = (id: string): string => `#/runs/${id}`;

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · clanker`;
  }, [title]);
}

/** `versions` are those of its plan, the newest first. */
export const nameOf = (run: RunRow, versions: RunRow[]): string =>
  run.app ?? ([run, ...versions].find(({ hasOwnTitle }) => hasOwnTitle) ?? run).title;
