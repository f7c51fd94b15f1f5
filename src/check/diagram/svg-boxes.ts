import { stepsOf } from '../review/changes.ts';
import { type Element, element } from './element.ts';
import { type Rect, shorten, textWidth } from './geometry.ts';
import { costOf, STATUSES, shortNameOf, type Tense, typeOf } from './labels.ts';
import { HEADER_FONT } from './layout.ts';
import type { Box } from './model.ts';

const [SMALL_FONT, NAME_FONT, INSET, CORNER] = [11, 13, 10, 6];
/** How much wider bold text is. */
const BOLD = 1.1;

const signOf = ({ status }: Box): string => (status ? STATUSES[status].sign : '');

export function boxOf(box: Box, { x, y, width, height }: Rect, tense: Tense, shape: string, texts: Element[]): Element {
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

export function headerOf(box: Box, { width }: Rect): Element {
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

export function textsOf(box: Box, { width, height }: Rect): Element[] {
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
