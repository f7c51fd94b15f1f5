import type { Finding } from '../../base/events.ts';
import type { Diagram } from '../diagram/model.ts';
import { DIAGRAM_STYLE, PALETTE } from '../diagram/style.ts';
import { diagramAsFigure } from '../diagram/svg.ts';
import { type ChangesView, type ResourceRow, stepsOf } from './changes.ts';
import { CHANGES_HEADING, LOST_HEADING } from './changes-text.ts';
import { type CostView, costView } from './cost.ts';
import { dependencyGraph } from './graph.ts';
import { html, Markup, markupOf } from './markup.ts';
import { LOSES_HEADING, type Review, type Row, WARNINGS_HEADING } from './model.ts';

const STYLE =
  new Markup(`${PALETTE}${DIAGRAM_STYLE}body { font: 15px/1.45 system-ui, sans-serif; max-width: 78rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.2rem; margin-bottom: 0 } h2 { font-size: 1.05rem; margin-top: 1.8rem }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1rem } dd { margin: 0 } dt, .dim { color: var(--dim) }
.create { --tone: var(--green) } .change, .bills, .warning { --tone: var(--yellow) } .read, .note { --tone: var(--dim) }
.destroy, .destroys, .exposes, .error { --tone: var(--red) } .grants { --tone: var(--purple) } .region, .file, .repeats, .group, .merges, .unknown { --tone: var(--blue) }
.update { --tone: var(--yellow) } .delete, .conflict, .lost { --tone: var(--red) } .none { --tone: var(--dim) }
li ul { list-style: none; padding-left: 1rem } li li code { color: var(--tone) }
details { border-top: 1px solid var(--line) } details:target { outline: 2px solid var(--blue) }
details.destroy { background: color-mix(in srgb, var(--red) 10%, transparent) }
summary { display: grid; grid-template-columns: 2.2rem 4.2rem 1fr; gap: .5rem; padding: .25rem 0; cursor: pointer }
summary > :first-child { text-align: right } b { color: var(--tone); font-weight: 600 }
mark { color: var(--tone); background: none; border: 1px solid; border-radius: 1rem; padding: 0 .5rem; font-size: .85em; display: inline-block }
pre { margin: .2rem 0 .7rem 2.7rem; padding: .6rem; background: #8881; white-space: pre-wrap; font-size: 13px } code { font-size: 13px }
td { padding: 0 1rem 0 0 } td.amount { text-align: right; font-variant-numeric: tabular-nums } .gap { color: var(--yellow) }
.graph { overflow-x: auto } .graph svg { max-width: 100%; font-size: 11px } polyline { fill: none; stroke: var(--dim) } marker, text.dim { fill: var(--dim) }
.node rect { fill: Canvas; stroke: var(--tone) } .flagged rect { stroke-width: 3 } text { fill: CanvasText }
`);

const section = (heading: string, items: Markup[]): Markup | false =>
  items.length > 0 && html`<h2>${heading}</h2><ul>${items}</ul>\n`;

const finding = ({ step, severity, code, message, hint }: Finding): Markup =>
  html`<li class="${severity}"><b>${severity}</b> <code>${code}</code> ${step !== null && html`<a href="#step-${step}">step ${step}</a>: `}${message} <span class="dim">${hint ?? ''}</span></li>`;

const row = ({ number, effect, title, subject, reason, flags, command }: Row): Markup =>
  html`<details id="step-${number}" class="${effect}"><summary><span class="dim">${number}</span><b>${effect}</b><span><code>${title} ${subject}</code>
${flags.map(({ kind, text }) => html`<mark class="${kind}">${text}</mark> `)}<span class="dim">${reason}</span></span></summary><pre>${command}</pre></details>\n`;

const LINE_CLASSES = { '+': 'create', '-': 'delete', '~': 'update' };

const resource = (one: ResourceRow): Markup =>
  html`<li class="${one.action}"><b>${one.action}</b> <code>${one.resource}</code> <a href="#step-${one.steps[0]}">${stepsOf(one)}</a> <span class="dim">${one.why}</span>
<ul>${one.lines.map(({ sign, text }) => html`<li class="${LINE_CLASSES[sign]}"><code>${sign} ${text}</code></li>`)}</ul></li>`;

const changes = ({ loses, resources, tally }: ChangesView): Markup =>
  html`${section(
    LOST_HEADING,
    loses.map((text) => html`<li class="lost"><b>${text}</b></li>`),
  )}<h2>${CHANGES_HEADING}: ${tally}</h2><ul>${resources.map(resource)}</ul>\n`;

const cost = (view: CostView | undefined): Markup | undefined =>
  view &&
  html`<h2>${view.heading}</h2><table>${view.rows.map(
    ({ steps, amount, resource: name }) =>
      html`<tr><td class="dim">${steps}</td><td class="amount">${amount}</td><td>${name}</td></tr>`,
  )}</table><ul>${view.remarks.map(({ text, isGap }) => html`<li class="${isGap ? 'gap' : 'dim'}">${text}</li>`)}</ul>\n`;

/** Data that would be lost must not wait under a tall picture, so a line above it says so. */
function picture(diagram: Diagram, { changes: compared, cost: estimate, loses }: Review): Markup {
  const losses = loses.length + (compared?.loses.length ?? 0);
  const facts = [compared?.tally ?? 'Not compared with an account', costView(estimate)?.heading].filter(Boolean);
  return html`<p><span class="dim">${facts.join(' · ')}</span>${losses > 0 && html` · <b class="lost">Something would be lost: see below</b>`}</p>
${markupOf(diagramAsFigure(diagram, 'planned'))}`;
}

/** One page with no script, which can load nothing. */
export const reviewAsHtml = (review: Review, diagram?: Diagram): string =>
  html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${review.title}</title><style>${STYLE}</style>
<h1>${review.title}</h1>
${diagram && diagram.boxes.length > 0 && picture(diagram, review)}
<dl>${review.facts.map(([label, text]) => html`<dt>${label}</dt><dd>${text}</dd>`)}</dl>
${section(
  WARNINGS_HEADING,
  review.warnings.map((text) => html`<li>${text}</li>`),
)}${section(
  LOSES_HEADING,
  review.loses.map((text) => html`<li>${text}</li>`),
)}${review.changes && changes(review.changes)}${section('Findings', review.findings.map(finding))}<h2>Steps <span class="dim">(open one to see every argument)</span></h2>
${review.rows.map(row)}${cost(costView(review.cost))}<h2>Dependencies</h2>
${dependencyGraph(review.rows)}
${review.lists.map(([heading, items]) =>
  section(
    heading,
    items.map((text) => html`<li>${text}</li>`),
  ),
)}${section('Fixed', review.fixes.map(finding))}</html>
`.text;
