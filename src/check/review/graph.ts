import { Graph, layout } from '@dagrejs/dagre';
import { clip } from '../../base/text.ts';
import { html, type Markup } from './markup.ts';
import type { Row } from './model.ts';

// Beyond this the picture is unreadable, and laying it out takes minutes.
const MOST_NODES = 200;
const [WIDTH, HEIGHT] = [206, 38];

export function dependencyGraph(rows: Row[]): Markup {
  if (rows.length > MOST_NODES) return html`<p>The graph is drawn for plans of up to ${MOST_NODES} steps.</p>`;
  const graph = new Graph()
    .setGraph({ rankdir: 'LR', nodesep: 10, ranksep: 56, marginx: 4, marginy: 4 })
    .setDefaultEdgeLabel(() => ({}));
  const ancestors = new Map<number, Set<number>>();
  for (const { number, needs } of rows) {
    graph.setNode(String(number), { width: WIDTH, height: HEIGHT });
    const implied = new Set(needs.flatMap((need) => [...(ancestors.get(need) ?? [])]));
    ancestors.set(number, new Set([...implied, ...needs]));
    for (const need of needs) if (!implied.has(need)) graph.setEdge(String(need), String(number));
  }
  layout(graph);
  const edges = graph.edges().map((edge: { v: string; w: string }) => {
    // Lines leave and enter boxes at their sides, and cross other columns level, so that none passes under a box.
    const bends: { x: number; y: number }[] = graph.edge(edge).points;
    const stops = [graph.node(edge.v), ...bends.slice(2, -2).filter((_, i) => i % 2 === 0), graph.node(edge.w)];
    const points = stops
      .flatMap(({ x, y }) => [
        { x: x - WIDTH / 2, y },
        { x: x + WIDTH / 2, y },
      ])
      .slice(1, -1);
    return html`<polyline points="${points.map(({ x, y }) => `${Math.round(x)},${Math.round(y)} `)}" marker-end="url(#arrow)"/>`;
  });
  const nodes = rows.map(({ number, title, subject, effect, reason, flags }) => {
    const { x, y } = graph.node(String(number));
    return html`<a href="#step-${number}"><g class="node ${effect}${flags.length > 0 && ' flagged'}" transform="translate(${Math.round(x - WIDTH / 2)} ${Math.round(y - HEIGHT / 2)})">
<title>${[title, subject, reason, ...flags.map(({ text }) => text)].filter(Boolean).join('\n')}</title><rect width="${WIDTH}" height="${HEIGHT}" rx="5"/>
<text x="7" y="16">${clip(`${number} ${title}`, 33)}</text><text class="dim" x="7" y="31">${clip(subject, 30)}</text></g></a>`;
  });
  const { width = 0, height = 0 } = graph.graph();
  return html`<div class="graph"><svg role="img" aria-label="Which steps depend on which" viewBox="0 0 ${width} ${height}" width="${width}" style="min-width:${Math.round(width * 0.7)}px">
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>${edges}${nodes}</svg></div>`;
}
