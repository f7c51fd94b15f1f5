import fc from 'fast-check';
import { expect, test } from 'vitest';
import { revert } from '../../src/resources/rollback/revert.ts';
import { differencesBetween, isSame } from '../../src/resources/settings.ts';

const reverted = (before, after, now) => revert({ before, after, now }, (path) => path.at(-1) === 'Variables');
const env = (Variables) => ({ Environment: { Variables } });
const policy = (...Statement) => ({ Policy: JSON.stringify({ Version: '2012-10-17', Statement }) });
const allow = (Action, Sid) => ({ Sid, Effect: 'Allow', Action, Resource: '*' });
const tags = (values) => ({ TagSet: Object.entries(values).map(([Key, Value]) => ({ Key, Value })) });
const record = (...values) => ({ www: { Type: 'A', TTL: 60, ResourceRecords: values.map((Value) => ({ Value })) } });

test.each([
  ['a value that nobody touched', { T: 3 }, { T: 30 }, { T: 30 }, { T: 3 }],
  ['a value that someone has already put back', { T: 3 }, { T: 30 }, { T: 3 }, { T: 3 }],
  ['a map that others added to', env({ A: '1' }), env({ B: '2' }), env({ B: '2', C: '3' }), env({ A: '1', C: '3' })],
  ['a new map that others added to', {}, env({ B: '2' }), env({ B: '2', C: '3' }), env({ C: '3' })],
  [
    'a list that others added to',
    tags({ a: '1' }),
    tags({ a: '2' }),
    tags({ a: '2', b: '3' }),
    tags({ a: '1', b: '3' }),
  ],
  ['a new policy that others added to', {}, policy(allow('a')), policy(allow('a'), allow('b')), policy(allow('b'))],
  [
    'a policy that comes back in another order',
    policy(allow('x')),
    policy(allow(['a', 'b'])),
    policy(allow(['b', 'a'])),
    policy(allow('x')),
  ],
  ['a new record that others added an address to', {}, record('1'), record('1', '2'), record('2')],
])('%s is reverted', (_, before, after, now, wanted) => {
  const { settings, conflicts } = reverted(before, after, now);
  expect(conflicts).toEqual([]);
  expect(isSame(settings, wanted), JSON.stringify(settings)).toBe(true);
});

test.each([
  ['a value', { T: 3 }, { T: 30 }, { T: 60 }],
  ['a variable', env({ A: '1' }), env({ A: '2' }), env({ A: '3' })],
  ['a tag', tags({ a: '1' }), tags({ a: '2' }), tags({ a: '3' })],
  ['a statement', policy(allow('x', 'S')), policy(allow('a', 'S')), policy(allow('b', 'S'))],
  ['the address of a record', record('1'), record('2'), record('9')],
  ['the order of layers', { Layers: ['a'] }, { Layers: ['b', 'c'] }, { Layers: ['c', 'b'] }],
])('%s that someone has changed again stays, as a conflict', (_, before, after, now) => {
  const { settings, conflicts } = reverted(before, after, now);
  expect(conflicts).toHaveLength(1);
  expect(isSame(settings, now)).toBe(true);
});

test('in a map, each key that others wrote stays, and each other key is as it was before', () => {
  const map = fc.dictionary(fc.constantFrom('A', 'B', 'C', 'D'), fc.constantFrom('1', '2', '3'), { minKeys: 1 });
  const holds = (before, after, now) => {
    const { Variables } = reverted(env(before), env(after), env(now)).settings.Environment;
    for (const key of 'ABCD') expect(Variables[key]).toBe(now[key] === after[key] ? before[key] : now[key]);
  };
  fc.assert(fc.property(map, map, map, holds), { seed: 1, numRuns: 500 });
});

test('order counts in a state machine, but not among tags', () => {
  const machine = (...Choices) => ({ definition: JSON.stringify({ Choices }) });
  expect(differencesBetween(machine(1, 2), machine(2, 1))).toHaveLength(1);
  expect(differencesBetween(tags({ a: '1', b: '2' }), tags({ b: '2', a: '1' }))).toEqual([]);
});
