import { count } from '../../base/text.ts';
import type { Connection } from '../../providers/architecture.ts';
import { stepsOf } from '../review/changes.ts';
import { condense } from './condense.ts';
import { type Element, element } from './element.ts';
import { centreOf, GRID, type Point, type Rect, shorten, textWidth } from './geometry.ts';
import { ARROWS, costOf, kindsIn, STATUSES, shortNameOf, statusesIn, tooLarge, typeOf } from './labels.ts';
import { HEADER_FONT, headerWidth, layOut } from './layout.ts';
import type { Box, Diagram } from './model.ts';
import { Router } from './routing.ts';

const CONDENSED_ABOVE = 70;
const [MOST_BOXES, MOST_ARROWS] = [250, 300];
const [SMALL_FONT, NAME_FONT, INSET, CORNER] = [11, 13, 10, 6];
/** How much wider bold text is. */
const BOLD = 1.1;

type Tense = 'planned' | 'ran';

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

const distance = (a: Point, b: Point): number => Math.abs(a.x - b.x) + Math.abs(a.y - b.y);

const signOf = ({ status }: Box): string => (status ? STATUSES[status].sign : '');

function boxOf(box: Box, { x, y, width, height }: Rect, tense: Tense, shape: string, texts: Element[]): Element {
  const { status, steps, role } = box;
  const summary = [
    `${typeOf(box)} ${box.name}`.trim(),
    box.detail,
    [status && STATUSES[status][tense], steps.length > 0 && stepsOf(box), costOf(box)].filter(Boolean).join(', '),
  ];
  const group = element(
    'g',
    { class: `${shape} ${role} is-${status ?? 'plain'}`, transform: `translate(${x} ${y})` },
    element('title', {}, summary.filter(Boolean).join('\n')),
    element('rect', { width, height, rx: role === 'outside' ? height / 2 : CORNER }),
    ...texts,
  );
  // The steps themselves can be reached with the keyboard, so a hundred more stops would only be in the way.
  return steps.length > 0 ? element('a', { href: `#step-${steps[0]}`, tabindex: -1 }, group) : group;
}

function headerOf(box: Box, { width }: Rect): Element {
  const type = `${signOf(box)} ${typeOf(box)}`.trim();
  const room = width - 2 * INSET - textWidth(type, HEADER_FONT);
  const name = shorten(shortNameOf(box), room, HEADER_FONT);
  const detail = [box.detail, costOf(box)].filter(Boolean).join(' · ');
  const isRoomy = textWidth(name + detail, HEADER_FONT) + INSET <= room;
  return element(
    'text',
    { x: INSET, y: 20, class: 'header' },
    element('tspan', { class: 'type' }, type),
    name && element('tspan', { class: 'name', dx: 6 }, name),
    isRoomy && detail && element('tspan', { class: 'detail', dx: 6 }, detail),
  );
}

function textsOf(box: Box, { width, height }: Rect): Element[] {
  if (box.role === 'outside')
    return [element('text', { x: width / 2, y: height / 2 + 4, class: 'name middle' }, box.name)];
  const room = width - 2 * INSET;
  const cost = costOf(box);
  const isSmall = box.role === 'supporting';
  const hasFooter = !isSmall && Boolean(cost || box.detail);
  const detailRoom = room - textWidth(cost, SMALL_FONT);
  const detail = textWidth(box.detail ?? '', SMALL_FONT) <= detailRoom ? box.detail : box.detail?.split(' · ').at(-1);
  const top = isSmall ? 16 : hasFooter ? 17 : 25;
  const line = (text: string, name: string, y: number, space: number, font = SMALL_FONT): Element[] =>
    text ? [element('text', { x: INSET, y, class: name }, shorten(text, space, font))] : [];
  const atRight = (text: string, name: string, y: number, x = width - INSET): Element[] =>
    text ? [element('text', { x, y, class: `${name} end` }, text)] : [];
  return [
    ...line(typeOf(box), 'type', top, room - 14 - (isSmall ? textWidth(cost, SMALL_FONT) : 0)),
    ...atRight(signOf(box), 'sign', 17),
    ...line(shortNameOf(box), 'name', top + (isSmall ? 15 : 17), room, isSmall ? SMALL_FONT + 1 : NAME_FONT * BOLD),
    ...(isSmall ? [] : line(detail ?? '', 'detail', 51, detailRoom)),
    ...(isSmall ? atRight(cost, 'cost', top, width - INSET - 18) : atRight(cost, 'cost', 51)),
  ];
}

function arrowOf({ kind, label }: Connection, points: Point[], ends: string): Element {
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
    label && element('text', labelPlace(points), shorten(label, 60, SMALL_FONT)),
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
