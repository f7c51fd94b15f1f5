import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { DriftView, RunView } from '../api.ts';
import { Alert, Status, When } from './parts.tsx';
import { messageOf, request } from './request.ts';

type State =
  { is: 'idle' | 'reading' } | { is: 'failed'; error: string } | { is: 'read'; drift: DriftView; at: string };

export function Drift({ run }: { run: RunView }): JSX.Element {
  const [state, setState] = useState<State>({ is: 'idle' });
  const look = async (): Promise<void> => {
    if (state.is === 'reading') return;
    setState({ is: 'reading' });
    try {
      const drift = await request<DriftView>(`runs/${run.id}/drift`, {});
      setState({ is: 'read', drift, at: new Date().toISOString() });
    } catch (error) {
      setState({ is: 'failed', error: messageOf(error) });
    }
  };
  return (
    <section>
      <h2>Drift</h2>
      <div class="buttons">
        <button type="button" disabled={run.status === 'running'} aria-busy={state.is === 'reading'} onClick={look}>
          {state.is === 'reading' ? 'Reading the account…' : 'Check for drift'}
        </button>
        <span class="dim">Compares the account with what the run made. It only reads.</span>
      </div>
      <div aria-live="polite">
        {state.is === 'failed' && <Alert text={state.error} />}
        {state.is === 'read' && <Report {...state} />}
      </div>
    </section>
  );
}

const Report = ({ drift, at }: { drift: DriftView; at: string }): JSX.Element => (
  <div class={`panel ${drift.drifted ? 'warn' : drift.rows.length > 0 ? 'quiet' : 'good'}`}>
    <p>
      {drift.summary}{' '}
      <span class="dim">
        Checked <When at={at} />.
      </span>
    </p>
    {drift.rows.map(({ step, resource, status, details }) => (
      <div key={`${step} ${resource}`}>
        <Status status={status} /> <code>{resource}</code> <span class="dim">step {step}</span>
        {details.length > 0 && <pre>{details.join('\n')}</pre>}
      </div>
    ))}
    {drift.drifted && (
      <p>
        For the plan that puts it back, run <code>{drift.fix}</code>
      </p>
    )}
  </div>
);
