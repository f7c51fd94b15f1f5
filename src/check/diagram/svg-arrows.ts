import type { Connection } from '../../providers/architecture.ts';
import { type Element, element } from './element.ts';
import { distance, GRID, type Point, shorten } from './geometry.ts';
import { ARROWS } from './labels.ts';

const [LABEL_WIDTH, LABEL_FONT] = [60, 11];

export function arrowOf({ kind, label }: Connection, points: Point[], ends: string): Element {
  const [before = { x: 0, y: 0 }, end = before] = points.slice(-2);
  const [dx, dy] = [Math.sign(end.x - before.x), Math.sign(end.y - before.y)];
  const base = { x: end.x - dx * 8, y: end.y - dy * 8 };
  const head = `M${end.x} ${end.y}L${base.x + dy * 4} ${base.y + dx * 4}L${base.x - dy * 4} ${base.y - dx * 4}z`;
  return element(
    'g',
    { class: `link ${kind}` },
    element('title', {}, `${ends}: ${ARROWS[kind]}${label ? ` (${label})` : ''}`),
    element('path', { class: `arrow ${kind}`, d: roundedPath([...points.slice(0, -1), base]) }),
    element('path', { class: 'head', d: head }),
    label && element('text', labelPlace(points), shorten(label, LABEL_WIDTH, LABEL_FONT)),
  );
}

/** Beside the end of the last stretch that is long enough. */
function labelPlace(points: Point[]): Element['attributes'] {
  const at = points.findLastIndex((point, i) => distance(points[i - 1] ?? point, point) >= 4 * GRID);
  const [before = { x: 0, y: 0 }, end = before] = at > 0 ? points.slice(at - 1) : points.slice(-2);
  if (before.y !== end.y) return { x: end.x + 7, y: end.y + (end.y > before.y ? -8 : 16), class: 'label' };
  return end.x > before.x
    ? { x: end.x - 11, y: end.y - 5, class: 'label end' }
    : { x: end.x + 11, y: end.y - 5, class: 'label' };
}

function roundedPath(points: Point[]): string {
  const toward = (from: Point, to: Point): string =>
    `${from.x + Math.sign(to.x - from.x) * 5} ${from.y + Math.sign(to.y - from.y) * 5}`;
  return points
    .map((point, i) => {
      const [before, after] = [points[i - 1], points[i + 1]];
      const at = `${point.x} ${point.y}`;
      return !before ? `M${at}` : !after ? `L${at}` : `L${toward(point, before)}Q${at} ${toward(point, after)}`;
    })
    .join('');
}
