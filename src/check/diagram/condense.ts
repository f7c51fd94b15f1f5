import { groupsOf } from '../../base/group-by.ts';
import { sumOf } from '../../providers/cost.ts';
import { type Box, type Diagram, mergeArrows } from './model.ts';

const FEWEST_ALIKE = 3;

/** Shrinks a diagram towards `most` boxes. Resources of one type, place and status, with the same arrows, share a box. */
export function condense(diagram: Diagram, most: number): Diagram {
  const roles: Box['role'][] = ['supporting', 'main', 'boundary'];
  return roles.reduce((whole, role) => (whole.boxes.length > most ? mergeAlike(whole, role) : whole), diagram);
}

function mergeAlike({ boxes, arrows }: Diagram, role: Box['role']): Diagram {
  const parents = new Set(boxes.map(({ parent }) => parent));
  const keyOf = (box: Box): string => {
    if (box.role !== role || parents.has(box.id)) return box.id;
    const ends = arrows.flatMap(({ from, to }) => (from === box.id ? `to ${to}` : to === box.id ? `from ${from}` : []));
    return [box.parent, box.type, box.status, ...ends.sort()].join('\n');
  };
  const standsFor = new Map<string, string>();
  const merged = groupsOf(boxes, keyOf).flatMap((alike): Box[] => {
    if (alike.length < FEWEST_ALIKE) return alike;
    const [first] = alike;
    for (const { id } of alike) standsFor.set(id, first.id);
    const priced = alike.flatMap(({ monthly }) => (monthly === undefined ? [] : { monthly }));
    const members = alike.map(({ name }) => name);
    return [
      {
        ...{ ...first, members, type: `${alike.length} × ${first.type}`, name: members.join(', ') },
        detail: alike.every(({ detail }) => detail === first.detail) ? first.detail : undefined,
        steps: [...new Set(alike.flatMap(({ steps }) => steps))],
        monthly: priced.length > 0 ? sumOf(priced) : undefined,
      },
    ];
  });
  const moved = arrows.map((arrow) => ({
    ...arrow,
    from: standsFor.get(arrow.from) ?? arrow.from,
    to: standsFor.get(arrow.to) ?? arrow.to,
  }));
  return { boxes: merged, arrows: mergeArrows(moved) };
}
