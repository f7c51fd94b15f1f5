import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { RunView } from '../api.ts';
import { DecisionForm } from './decision.tsx';
import { Diagram } from './diagram.tsx';
import { Drift } from './drift.tsx';
import { Versions } from './list-page.tsx';
import { Alert, nameOf, Progress, runLink, Status, toneOf, useTitle, When } from './parts.tsx';
import { useLoaded } from './request.ts';
import { Steps } from './steps.tsx';

export function RunPage({ id }: { id: string }): JSX.Element {
  const {
    data: run,
    error,
    reload,
  } = useLoaded<RunView>(`runs/${id}`, ({ status, pollMs }) =>
    status === 'done' || status === 'undone' ? pollMs * 5 : pollMs,
  );
  const [outcome, setOutcome] = useState<{ error?: string }>({});
  const [chosen, choose] = useState<{ step: number }>();
  const heading = useRef<HTMLHeadingElement>(null);
  const mark = run?.waitsFor ? '(1) ' : run?.status === 'running' ? `${run.finished}/${run.steps} ` : '';
  useTitle(`${mark}Run ${id}`);
  if (!run) return error ? <Alert text={error} /> : <p class="dim">Reading the run…</p>;
  const onAnswered = (refusal?: string): void => {
    setOutcome({ error: refusal });
    // The button that had the focus is about to go.
    heading.current?.focus();
    reload();
  };
  return (
    <>
      <a href="#/">← All runs</a>
      <h1 ref={heading} tabIndex={-1}>
        {nameOf(run, run.versions)}
      </h1>
      <p class="summary" role="status">
        <Status status={run.status} />
        <Progress run={run} />
      </p>
      <Alert text={error ?? run.warning} />
      <Facts run={run} />
      <Alert text={outcome.error} />
      <Stopped run={run} />
      {run.decisions.map((decision) => (
        <DecisionForm key={decision.key} run={run} decision={decision} onAnswered={onAnswered} />
      ))}
      <Diagram run={run} onStep={(step) => choose({ step })} />
      <Steps run={run} chosen={chosen} />
      {run.versions.length > 0 && (
        <section>
          <h2>{run.app ? 'Releases' : 'Versions'}</h2>
          <Versions runs={run.versions} current={id} />
        </section>
      )}
      {run.status !== 'undone' && <Drift run={run} />}
    </>
  );
}

function Facts({ run }: { run: RunView }): JSX.Element {
  const current = run.stepRows.filter(({ status }) => status === 'running');
  return (
    <dl>
      {current.length > 0 && (
        <Fact label="Now">{current.map(({ number, title }) => `step ${number}, ${title}`).join('; ')}</Fact>
      )}
      <Fact label="Run">
        <span>
          {run.id}
          {run.by && `, by ${run.by}`}, <When at={run.updated} />
        </span>
      </Fact>
      {run.facts.map(([label, text]) => (
        <Fact key={label} label={label}>
          {text}
        </Fact>
      ))}
      {run.undoneBy && (
        <Fact label="Rollback">
          <a href={runLink(run.undoneBy)}>run {run.undoneBy}</a>
        </Fact>
      )}
    </dl>
  );
}

const Fact = ({ label, children }: { label: string; children: JSX.Element | string }): JSX.Element => (
  <>
    <dt>{label}</dt>
    <dd>{children}</dd>
  </>
);

/** Why the last apply stopped, unless a decision says so. */
function Stopped({ run: { error, isAnswered, decisions, status, isReplaced } }: { run: RunView }): JSX.Element | null {
  if (status === 'undone' || isReplaced || decisions.some(({ step }) => step === (error?.step ?? step))) return null;
  if (isAnswered)
    return (
      <p class="panel good" role="status">
        The answer is recorded. Apply the plan again to continue.
      </p>
    );
  return error ? (
    <section class={`panel ${toneOf(status)}`}>
      <h2>Stopped{error.step && ` at step ${error.step}`}</h2>
      <pre>{[error.message, error.hint].filter(Boolean).join('\n\n')}</pre>
      <p>Deal with this in a terminal, then apply the plan again.</p>
    </section>
  ) : null;
}
