import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Answer } from '../../app/resolve.ts';
import type { Decision, RunView } from '../api.ts';
import { messageOf, request } from './request.ts';

const HEADINGS: Record<Decision['kind'], (step: number) => string> = {
  doubt: (step) => `Did step ${step} take effect?`,
  values: (step) => `What did step ${step} produce?`,
  fix: (step) => `May this fix run for step ${step}?`,
};

interface Props {
  run: RunView;
  decision: Decision;
  /** Gets the reason if the answer was refused. */
  onAnswered(refusal?: string): void;
}

export function DecisionForm({ run, decision, onAnswered }: Props): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const [isSending, setSending] = useState(false);
  const send = async (answer: Answer): Promise<void> => {
    if (!form.current || (answer === 'done' && !form.current.reportValidity())) return;
    const typed = [...new FormData(form.current)].map(([name, value]) => [name, String(value).trim()]);
    const values = answer === 'done' ? Object.fromEntries(typed) : {};
    setSending(true);
    const refusal = await request(`runs/${run.id}/answer`, { key: decision.key, answer, values }).then(
      () => undefined,
      messageOf,
    );
    setSending(refusal === undefined);
    onAnswered(refusal);
  };
  const button = (answer: Answer, label: string): JSX.Element => (
    <button type="button" disabled={isSending} onClick={() => send(answer)}>
      {label}
    </button>
  );
  const error = run.error?.step === decision.step ? run.error.message : undefined;
  return (
    // Enter in a field answers nothing: a decision takes a press of its own button.
    <form ref={form} class="panel warn" onSubmit={(event) => event.preventDefault()}>
      <h2>{HEADINGS[decision.kind](decision.step)}</h2>
      {error && <p class="message">{error}</p>}
      <pre>{decision.command}</pre>
      {decision.kind === 'fix' ? <Fix fix={decision} /> : <Doubt decision={decision} status={run.status} />}
      <div class="buttons">
        {decision.kind === 'fix' && button('accept-fix', 'Accept the fix')}
        {decision.kind === 'values' && button('done', 'Record the values')}
        {decision.kind === 'doubt' && [button('done', 'It took effect'), button('not-done', 'It did not')]}
        <span class="dim">This only records your answer. The next apply acts on it.</span>
      </div>
    </form>
  );
}

const Fix = ({ fix }: { fix: Extract<Decision, { kind: 'fix' }> }): JSX.Element => (
  <>
    <p>The proposed fix: {fix.notes.join(' ')}</p>
    <pre>
      {fix.lines.map((line) => (
        <div key={line} class={line.startsWith('+') ? 'added' : 'removed'}>
          {line}
        </div>
      ))}
    </pre>
    {fix.risks.map((risk) => (
      <p key={risk}>
        <b>Risk:</b> {risk}
      </p>
    ))}
  </>
);

const Doubt = ({ decision, status }: { decision: Exclude<Decision, { kind: 'fix' }>; status: string }): JSX.Element => (
  <>
    {decision.kind === 'doubt' && (
      <p>
        {status !== 'needs-decision' && 'You need not answer yet: the next apply first tries to find out by itself. '}
        Look in the account before you answer. After “It did not”, the step is sent again.
      </p>
    )}
    {decision.needs.map((name) => (
      <label key={name}>
        <span>
          {decision.kind === 'doubt' ? 'If it did, the' : 'The'} value of <code>{name}</code>
        </span>
        <input name={name} required autocomplete="off" spellcheck={false} />
      </label>
    ))}
  </>
);
