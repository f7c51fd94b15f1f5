import { count } from '../../base/text.ts';
import { condense } from './condense.ts';
import { type Element, element } from './element.ts';
import { centreOf, distance, GRID } from './geometry.ts';
import { ARROWS, kindsIn, STATUSES, statusesIn, type Tense, tooLarge } from './labels.ts';
import { headerWidth, layOut } from './layout.ts';
import type { Diagram } from './model.ts';
import { Router } from './routing.ts';
import { arrowOf } from './svg-arrows.ts';
import { boxOf, headerOf, textsOf } from './svg-boxes.ts';

const CONDENSED_ABOVE = 70;
const [MOST_BOXES, MOST_ARROWS] = [250, 300];

/** The picture and its key. A box links to `#step-N`. */
export function diagramAsFigure(whole: Diagram, tense: Tense): Element {
  const diagram = condense(whole, CONDENSED_ABOVE);
  if (diagram.boxes.length > MOST_BOXES || diagram.arrows.length > MOST_ARROWS)
    return element('p', {}, tooLarge(diagram));
  const key = [
    ...statusesIn(diagram).map((status) =>
      element(
        'li',
        { class: `is-${status}` },
        element('span', { class: 'swatch' }, STATUSES[status].sign),
        STATUSES[status][tense],
      ),
    ),
    ...kindsIn(diagram).map((kind) =>
      element(
        'li',
        {},
        element(
          'svg',
          { width: 28, height: 8, 'aria-hidden': 'true' },
          element('path', { class: `arrow ${kind}`, d: 'M0 4H28' }),
        ),
        ARROWS[kind],
      ),
    ),
  ];
  return element(
    'figure',
    { class: 'diagram' },
    element('div', { class: 'canvas', tabindex: 0 }, pictureOf(diagram, tense)),
    element('figcaption', {}, element('ul', {}, ...key)),
  );
}

function pictureOf(diagram: Diagram, tense: Tense): Element {
  const { width, height, rects } = layOut(diagram);
  const byId = new Map(diagram.boxes.map((box) => [box.id, box]));
  const parents = new Set(diagram.boxes.map(({ parent }) => parent));
  // In this order an outer box comes before those in it.
  const placed = [...rects].flatMap(([id, rect]) => {
    const box = byId.get(id);
    return box ? { box, rect } : [];
  });
  const containers = placed.filter(({ box }) => parents.has(box.id));
  const cards = placed.filter(({ box }) => !parents.has(box.id));
  const router = new Router({
    ...{ width, height, cards: cards.map(({ rect }) => rect), containers: containers.map(({ rect }) => rect) },
    headers: containers.map(({ box, rect }) => ({
      ...{ x: rect.x + GRID, y: rect.y + GRID, height: GRID },
      width: Math.min(headerWidth(box) - 3 * GRID, rect.width - 2 * GRID),
    })),
  });
  const arrows = diagram.arrows
    .flatMap((arrow) => {
      const [from, to] = [rects.get(arrow.from), rects.get(arrow.to)];
      return from && to ? { arrow, from, to, length: distance(centreOf(from), centreOf(to)) } : [];
    })
    // The short ones have the least choice.
    .sort((a, b) => a.length - b.length)
    .map(({ arrow, from, to }) => {
      const [source, target] = [arrow.from, arrow.to].map((id) => byId.get(id)).map((box) => box?.name || box?.type);
      return arrowOf(arrow, router.route(arrow, from, to), `${source} → ${target}`);
    });
  const resources = diagram.boxes.reduce((sum, { status, members }) => sum + (status ? (members?.length ?? 1) : 0), 0);
  return element(
    'svg',
    {
      role: 'group',
      'aria-label': `Architecture: ${count(resources, 'resource')}`,
      viewBox: `0 0 ${width} ${height}`,
      width,
      height,
    },
    ...containers.map(({ box, rect }) => boxOf(box, rect, tense, 'container', [headerOf(box, rect)])),
    ...cards.map(({ box, rect }) => boxOf(box, rect, tense, 'card', textsOf(box, rect))),
    ...arrows,
  );
}
