import { describeTarget, type Event, type Host, type Made, type Result, type StepRef } from '../../base/events.ts';
import { type Json, mapValues } from '../../base/json.ts';
import type { Colour } from '../../base/paint.ts';
import { clip, count, formatDuration, oneLine, printable, shellQuote } from '../../base/text.ts';
import { changesView } from '../../check/review/changes.ts';
import { changesAsText } from '../../check/review/changes-text.ts';
import { formatFinding, SIGNS } from '../../check/review/text.ts';
import { asText } from '../../plan/bind.ts';
import { resourceTable, shortId } from './resource-table.ts';
import type { LiveLine, Screen } from './screen.ts';

/** For output that goes to a file or a pipe. */
const USUAL_WIDTH = 120;

const label = ({ step, of, title, turn, turns }: StepRef): string =>
  `${String(step).padStart(String(of).length)}/${of} ${oneLine(title)}${turn ? ` (${turn} of ${turns})` : ''}`;

const withReason = (ref: StepRef): string => `${label(ref)}${ref.reason ? ` — ${oneLine(ref.reason)}` : ''}`;

export const listValues = (values: Record<string, Json>): string =>
  Object.entries(values)
    .map(([name, value]) => `${name}=${clip(oneLine(asText(value)), 200)}`)
    .join(' ');

export const describeMade = ({ title, subject, values, adopted }: Made): string =>
  oneLine(`${title} ${subject} ${adopted ? '(was already there)' : ''} ${listValues(values)}`);

const DIFF_COLOURS: Record<string, Colour> = { '+': 'green', '-': 'red', '!': 'yellow' };

/** The events, for a person. Data goes to stdout and all else to the screen. */
export class TextView {
  readonly #began = Date.now();
  readonly #running = new Map<number, { text: string; began: number }>();
  #queued: LiveLine[] = [];

  constructor(
    readonly screen: Screen,
    readonly stdoutIsTaken: boolean,
  ) {}

  show(event: Event): void {
    const { screen } = this;
    const { paint } = screen;
    if (event.type !== 'message' && event.type !== 'heal') screen.clear();
    switch (event.type) {
      case 'message': {
        const text = printable(event.text);
        screen.line(
          { debug: paint('dim', `debug: ${text}`), info: text, warning: `${paint('yellow', 'warning:')} ${text}` }[
            event.level
          ],
        );
        break;
      }
      case 'activity':
        screen.live(oneLine(event.text));
        break;
      case 'finding':
        screen.line(
          formatFinding({ ...event, message: oneLine(event.message), hint: event.hint && oneLine(event.hint) }, paint),
        );
        break;
      case 'usage': {
        const tokens =
          event.inputTokens === null
            ? 'tokens not reported'
            : `${count(event.inputTokens, 'token')} in, ${event.outputTokens?.toLocaleString('en-US')} out`;
        screen.line(paint('dim', `${oneLine(event.model)}: ${count(event.calls, 'call')}, ${tokens}`));
        break;
      }
      case 'run': {
        const progress =
          event.finished > 0
            ? `${event.finished} of ${count(event.steps, 'step')} already done`
            : count(event.steps, 'step');
        screen.line(
          `${paint('bold', event.run ? `Run ${event.run}` : 'A new run')} on ${oneLine(describeTarget(event.target))}: ${progress}`,
        );
        break;
      }
      case 'step-planned':
        screen.line(
          `${SIGNS[event.effect]} ${event.step}/${event.of} ${printable(event.args.map(shellQuote).join(' '))}`,
        );
        break;
      case 'step-started':
        this.#running.set(event.step, { text: withReason(event), began: Date.now() });
        if (!screen.isLive) screen.line(`> ${withReason(event)}`);
        break;
      case 'targets':
        if (event.commands.length > 0)
          screen.line(paint('bold', `Step ${event.step} will run ${count(event.commands.length, 'time')}`));
        for (const args of event.commands)
          screen.line(paint('red', `  - ${printable(args.map(shellQuote).join(' '))}`));
        break;
      case 'diff':
        screen.line(`\n${changesAsText(changesView(event.changes), paint)}\n`);
        break;
      case 'print':
        this.#data(event.text);
        break;
      case 'heal': {
        const [head, ...rest] = printable(event.text).split('\n');
        const lines = rest.map((line) => `    ${paint(DIFF_COLOURS[line.charAt(0)] ?? 'dim', line)}`);
        screen.line([`${paint('yellow', '↻')} ${label(event)}: ${head}`, ...lines].join('\n'));
        break;
      }
      case 'step-done':
        screen.line(`${paint('green', '✓')} ${label(event)} ${paint('dim', this.#afterDone(event))}`);
        if (event.output !== undefined)
          this.#data(typeof event.output === 'string' ? event.output : JSON.stringify(event.output, null, 2));
        break;
      case 'step-failed':
        screen.line(`${paint('red', '✗')} ${label(event)} ${paint('dim', formatDuration(event.ms))}`);
        break;
      case 'result':
        this.#running.clear();
        this.#result(event);
        break;
    }
    if (event.type === 'step-done' || event.type === 'step-failed') this.#running.delete(event.step);
    if (/^(step-|finding|print|targets)/.test(event.type)) this.#showRunning();
  }

  queued(steps: Parameters<NonNullable<Host['queued']>>[0]): void {
    this.#queued = steps.map(({ waitsFor, ...ref }) => ({ text: `${label(ref)} waits for ${waitsFor.join(', ')}` }));
    this.#showRunning();
  }

  /** On a terminal it is cut to one line. A log keeps the values whole. */
  #afterDone(event: Extract<Event, { type: 'step-done' }>): string {
    const { columns } = this.screen.stream;
    const shorten = (value: Json): string => {
      const text = asText(value);
      return shortId(text) === text ? text : `…${shortId(text)}`;
    };
    const whole = `${formatDuration(event.ms)} ${listValues(event.values)}`.trim();
    const room = columns ? columns - label(event).length - 4 : Infinity;
    return whole.length <= room
      ? whole
      : clip(`${formatDuration(event.ms)} ${listValues(mapValues(event.values, shorten))}`.trim(), room);
  }

  #showRunning(): void {
    if (this.#running.size > 0) this.screen.showLive([...this.#running.values(), ...this.#queued]);
  }

  #data(text: string): void {
    if (!this.stdoutIsTaken) process.stdout.write(`${printable(text)}\n`);
  }

  #result({
    error,
    made = [],
    notes = [],
    outputs,
    ran,
    left,
    dryRun,
    update,
    resume,
    log,
    status,
    run,
  }: Result): void {
    const { screen } = this;
    const { paint } = screen;
    if (made.length > 0 && (ran !== 0 || error)) {
      const details = `clanker runs show${run ? ` ${run}` : ''}`;
      const width = screen.stream.columns || USUAL_WIDTH;
      const [heading, more] = [error ? 'Resources so far' : 'Resources', `(in full: ${details})`];
      screen.line(
        `\n${paint('bold', heading)}${heading.length + more.length < width ? ' ' : '\n'}${paint('dim', more)}`,
      );
      for (const line of resourceTable(made, width - 3)) screen.line(`  ${line}`);
      screen.line('');
    }
    if (error) {
      const severity = status === 'interrupted' ? 'note' : 'error';
      const finding = {
        step: error.step ?? null,
        severity,
        code: error.code,
        message: printable(error.message),
        hint: printable(error.hint ?? ''),
      } as const;
      screen.line(formatFinding(finding, paint));
      if (log) screen.line(paint('dim', `Log: ${log}`));
      if (resume) screen.line(`${paint('bold', 'Continue with:')} ${printable(resume)}`);
      return;
    }
    if (dryRun) screen.line('Dry run: nothing was changed.');
    else if (ran === 0 && left) screen.line('Nothing to do: the chosen steps are already applied.');
    else if (ran === 0 && update) screen.line('Nothing to do: the plan is already at this version.');
    else if (ran === 0)
      screen.line('Nothing to do: this plan is already applied. --fresh applies it again as a new run.');
    else {
      for (const note of notes) screen.line(`note: ${oneLine(note)}`);
      screen.line(
        `${paint('green', 'Done:')} ${count(ran ?? 0, 'step')} in ${formatDuration(Date.now() - this.#began)}.`,
      );
    }
    if (left) screen.line(`Not chosen, and not applied yet: ${count(left, 'step')}.`);
    for (const [name, value] of Object.entries(outputs)) this.#data(`${name} = ${asText(value)}`);
  }
}
