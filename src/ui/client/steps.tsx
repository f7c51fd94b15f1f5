import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { RunView, StepDetails, StepRow } from '../api.ts';
import { Alert, Status } from './parts.tsx';
import { useLoaded } from './request.ts';

const MOST_AT_FIRST = 300;

/** `chosen` is a step that was picked in the diagram. */
export function Steps({ run, chosen }: { run: RunView; chosen?: { step: number } }): JSX.Element {
  const [isAll, setAll] = useState(false);
  const needsLook = ({ status, key, number }: StepRow): boolean =>
    number === chosen?.step || (key !== undefined && !/^(done|already|no longer)/.test(status));
  const shown = run.stepRows.filter((step, i) => isAll || i < MOST_AT_FIRST || needsLook(step));
  const target = shown.findLast(({ number, key }) => key && number === chosen?.step);
  return (
    <section>
      <h2>Steps</h2>
      <div class="steps">
        {shown.map((step) =>
          step.key ? (
            <Step key={step.key} run={run.id} step={step} chosen={step === target ? chosen : undefined} />
          ) : (
            <div key={`ahead ${step.number}`} class="step dim">
              <Line step={step} />
            </div>
          ),
        )}
      </div>
      {shown.length < run.stepRows.length && (
        <button type="button" onClick={() => setAll(true)}>
          Show all {run.stepRows.length} steps
        </button>
      )}
    </section>
  );
}

function duration(ms: number): string {
  const seconds = Math.max(0, ms) / 1000;
  return seconds < 60 ? `${seconds.toFixed(1)} s` : `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

const Line = ({ step }: { step: StepRow }): JSX.Element => (
  <>
    <span class="number dim">{step.number}</span>
    <span class="what">
      <code>
        {step.title} {step.subject}
      </code>{' '}
      {step.isAddedByFix && <span class="status warn">added by a fix</span>}{' '}
      {step.fixes > 0 && <span class="status warn">↻ {step.fixes}</span>} <span class="dim">{step.reason}</span>
    </span>
    <Status status={step.status} />
    <span class="took dim">{step.began && duration(step.ms ?? Date.now() - Date.parse(step.began))}</span>
  </>
);

function Step({ run, step, chosen }: { run: string; step: StepRow; chosen?: object }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const summary = useRef<HTMLElement>(null);
  useEffect(() => {
    if (!chosen) return;
    setOpen(true);
    summary.current?.focus();
  }, [chosen]);
  return (
    <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary ref={summary} class="step">
        <Line step={step} />
      </summary>
      {isOpen && <Details run={run} step={step} />}
    </details>
  );
}

function Details({ run, step }: { run: string; step: StepRow }): JSX.Element {
  const { data, error } = useLoaded<StepDetails>(
    `runs/${run}/steps/${step.key}`,
    undefined,
    `${step.status} ${step.fixes}`,
  );
  if (!data) return <Alert text={error} />;
  const parts = {
    Command: data.command,
    Error: data.error,
    'Retries and fixes': data.fixes.join('\n'),
    Produced: data.values.map(([name, value]) => `${name} = ${value}`).join('\n'),
    Reply: data.reply === null ? undefined : JSON.stringify(data.reply, null, 2),
  };
  return (
    <div class="details">
      {Object.entries(parts).map(
        ([heading, text]) =>
          text && (
            <div key={heading}>
              <h3>{heading}</h3>
              <pre>{text}</pre>
            </div>
          ),
      )}
      {step.effect === 'read' && data.reply === null && <p class="dim">The journal keeps no reply of a read.</p>}
    </div>
  );
}
