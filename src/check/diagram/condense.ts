import { groupBy, groupsOf } from '../../base/group-by.ts';
import { sha256 } from '../../base/text.ts';
import { sumOf } from '../../providers/cost.ts';
import { type Box, type Diagram, mergeArrows } from './model.ts';

const FEWEST_ALIKE = 3;

/**
 * Shrinks a diagram towards `most` boxes: resources of one type, place and status, with the same arrows, share a box. If
 * twice as many are still left, so do those that have the same part in a pattern, such as the queue of each of many services.
 */
export function condense(diagram: Diagram, most: number): Diagram {
  const roles: Box['role'][] = ['supporting', 'main', 'boundary'];
  const byArrows = roles.reduce(
    (whole, role) => (whole.boxes.length > most ? mergeAlike(whole, keysOf(whole, role)) : whole),
    diagram,
  );
  return byArrows.boxes.length > 2 * most ? mergeAlike(byArrows, patternKeysOf(byArrows)) : byArrows;
}

type Keys = Map<string, string>;

/** A key for each box, from what it is and from what its arrows lead to. */
function keysOf({ boxes, arrows }: Diagram, role: Box['role'], keyOfEnd = (id: string): string => id): Keys {
  const parents = new Set(boxes.map(({ parent }) => parent));
  const ends = groupBy(
    arrows.flatMap(({ from, to, label }) => [
      [from, `to ${keyOfEnd(to)} ${label}`],
      [to, `from ${keyOfEnd(from)} ${label}`],
    ]),
    ([id]) => id,
  );
  return new Map(
    boxes.map(({ id, parent, type, status, role: own }) => {
      const its = new Set(
        ends
          .get(id)
          ?.map(([, end]) => end)
          .sort(),
      );
      return [id, own !== role || parents.has(id) ? id : sha256([parent, type, status, ...its].join('\n'))];
    }),
  );
}

/** Splits the boxes by their neighbours' keys, until that tells no more of them apart. */
function patternKeysOf(diagram: Diagram): Keys {
  const kindsIn = (keys: Keys): number => new Set(keys.values()).size;
  for (let keys = keysOf(diagram, 'main', () => ''); ; ) {
    const known = keys;
    keys = keysOf(diagram, 'main', (id) => known.get(id) ?? id);
    if (kindsIn(keys) <= kindsIn(known)) return keys;
  }
}

function mergeAlike({ boxes, arrows }: Diagram, keys: Keys): Diagram {
  const standsFor = new Map<string, string>();
  const merged = groupsOf(boxes, ({ id }) => keys.get(id)).flatMap((alike): Box[] => {
    if (alike.length < FEWEST_ALIKE) return alike;
    const [first] = alike;
    for (const { id } of alike) standsFor.set(id, first.id);
    const priced = alike.flatMap(({ monthly }) => (monthly === undefined ? [] : { monthly }));
    const members = alike.flatMap(({ name, members: inner }) => inner ?? name);
    return [
      {
        ...{
          ...first,
          members,
          type: `${members.length} × ${first.type.replace(/^\d+ × /, '')}`,
          name: members.join(', '),
        },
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
