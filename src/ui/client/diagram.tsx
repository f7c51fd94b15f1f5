import { type ComponentChild, h, type JSX } from 'preact';
import type { Element as Drawn } from '../../check/diagram/element.ts';
import type { DiagramView, RunView } from '../api.ts';
import { useLoaded } from './request.ts';

const nodeOf = (drawn: Drawn | string): ComponentChild =>
  typeof drawn === 'string' ? drawn : h(drawn.tag, drawn.attributes, ...drawn.children.map(nodeOf));

/** Each drawing lays out the whole, so a run with more steps than this is drawn less often. */
const STEPS_PER_DRAWING = 100;

export function Diagram({ run, onStep }: { run: RunView; onStep(step: number): void }): JSX.Element | null {
  const sent = run.stepRows.filter(({ key }) => key).length;
  const progress = Math.floor((sent + run.finished) / Math.ceil(Math.max(sent, 1) / STEPS_PER_DRAWING) ** 2);
  const { data, error } = useLoaded<DiagramView>(`runs/${run.id}/diagram`, undefined, `${run.status} ${progress}`);
  // A link to a step must not replace the page's own address.
  const onClick = (event: MouseEvent): void => {
    const link = event.target instanceof Element ? event.target.closest('a')?.getAttribute('href') : undefined;
    if (!link) return;
    event.preventDefault();
    onStep(Number(link.replace('#step-', '')));
  };
  if (!data) return error ? <p class="dim">There is no diagram. {error}</p> : null;
  return h(
    'section',
    { onClick },
    data.flatMap(({ heading, cost, figure }) => [
      <h2 key={heading}>
        {heading} <span class="dim">{cost}</span>
      </h2>,
      nodeOf(figure),
    ]),
  );
}
