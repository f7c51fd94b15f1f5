import fc from 'fast-check';
import { expect, test } from 'vitest';
import { condense } from '../../src/check/diagram/condense.ts';
import { layOut } from '../../src/check/diagram/layout.ts';
import { mergeArrows } from '../../src/check/diagram/model.ts';
import { Router } from '../../src/check/diagram/routing.ts';

const box = (id, role, parent) => ({ id, role, parent, type: role, name: id, steps: [1], status: 'create' });
const FRAMES = [
  box('region', 'area'),
  box('vpc', 'boundary', 'region'),
  box('a', 'boundary', 'vpc'),
  box('b', 'boundary', 'vpc'),
];

const diagrams = fc
  .record({
    cards: fc.array(
      fc.tuple(fc.constantFrom('main', 'main', 'supporting'), fc.constantFrom('region', 'vpc', 'a', 'b')),
      { minLength: 2, maxLength: 100, size: 'max' },
    ),
    ends: fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 40, size: 'max' }),
  })
  .map(({ cards, ends }) => ({
    boxes: [...FRAMES, ...cards.map(([role, parent], i) => box(`n${i}`, role, parent))],
    arrows: mergeArrows(
      ends.map(([from, to]) => ({ from: `n${from % cards.length}`, to: `n${to % cards.length}`, kind: 'trigger' })),
    ),
  }));

const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const holds = (outer, inner) =>
  inner.x > outer.x &&
  inner.y > outer.y &&
  inner.x + inner.width < outer.x + outer.width &&
  inner.y + inner.height < outer.y + outer.height;

test('up to 100 boxes fit the width of a page, each inside its parent and clear of its siblings', () => {
  fc.assert(
    fc.property(diagrams, (diagram) => {
      const { width, rects } = layOut(diagram);
      const misplaced = diagram.boxes.filter(
        ({ id, parent }) =>
          (parent && !holds(rects.get(parent), rects.get(id))) ||
          diagram.boxes.some(
            (other) => other.id !== id && other.parent === parent && overlap(rects.get(other.id), rects.get(id)),
          ),
      );
      expect([width <= 1240, misplaced]).toEqual([true, []]);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('an arrow runs level or upright, and under no card', () => {
  fc.assert(
    fc.property(diagrams, (diagram) => {
      const { width, height, rects } = layOut(diagram);
      const cards = [...rects].filter(([id]) => id.startsWith('n')).map(([, rect]) => rect);
      const router = new Router({ width, height, cards, containers: [], headers: [] });
      const wrong = diagram.arrows.filter((arrow) =>
        router.route(arrow, rects.get(arrow.from), rects.get(arrow.to)).some((to, i, points) => {
          const from = points[i - 1] ?? to;
          const [x, y] = [Math.min(from.x, to.x), Math.min(from.y, to.y)];
          const stretch = { x, y, width: Math.abs(from.x - to.x), height: Math.abs(from.y - to.y) };
          return (stretch.width > 0 && stretch.height > 0) || cards.some((card) => overlap(card, stretch));
        }),
      );
      expect(wrong).toEqual([]);
    }),
    { seed: 1, numRuns: 8 },
  );
});

test('resources share a box only with those of the same status and arrows', () => {
  const queues = [1, 2, 3, 4, 5].map((i) => ({
    ...box(`q${i}`, 'main'),
    monthly: 1,
    status: i === 5 ? 'delete' : 'create',
  }));
  const arrows = [1, 2, 3, 5].map((i) => ({ from: 'topic', to: `q${i}`, kind: 'trigger' }));
  const condensed = condense({ boxes: [box('topic', 'main'), ...queues], arrows }, 3);
  expect(condensed.boxes.map(({ name, monthly }) => [name, monthly])).toEqual([
    ['topic', undefined],
    ['q1, q2, q3', 3],
    ['q4', 1],
    ['q5', 1],
  ]);
  expect(condensed.arrows.map(({ to }) => to)).toEqual(['q1', 'q5']);
});

/** A topic feeds many services, each a queue, a function and a bucket, and all use one table. */
function services(count) {
  const chains = Array.from({ length: count }, (_, i) =>
    ['queue', 'function', 'bucket'].map((type) => ({ ...box(`${type}${i}`, 'main'), type })),
  );
  const arrows = chains.flatMap(([queue, code, bucket]) =>
    [
      ['topic', queue.id],
      [queue.id, code.id],
      [code.id, bucket.id],
      [bucket.id, 'table'],
    ].map(([from, to]) => ({ from, to, kind: 'trigger' })),
  );
  return { chains, boxes: [box('topic', 'main'), box('table', 'main'), ...chains.flat()], arrows };
}

test('each of 33 services between two hubs keeps a row of its own', () => {
  const diagram = services(33);
  const { rects } = layOut(diagram);
  expect(diagram.chains.map((chain) => new Set(chain.map(({ id }) => rects.get(id).y)).size)).toEqual(
    Array(33).fill(1),
  );
});

test('a pattern that is repeated very often is drawn once', () => {
  expect(condense(services(130), 70).boxes.map(({ type }) => type)).toEqual([
    'main',
    'main',
    '130 × queue',
    '130 × function',
    '130 × bucket',
  ]);
});
