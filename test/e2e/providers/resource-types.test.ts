import { expect, test } from 'vitest';
import { memberNames } from '../../../src/providers/aws/cli/shapes.ts';
import { keysOf, nounOf } from '../../../src/providers/aws/resources/address.ts';
import { resourceTypeOf, TYPES_BY_TITLE } from '../../../src/providers/aws/resources/resource-types.ts';
import { catalog } from '../../support/remedies.ts';

const types = [...new Set(TYPES_BY_TITLE.values())];
const made = types.filter(({ form }) => form === 'resource');

test('each command that has a definition is one that the CLI has', () => {
  expect([...TYPES_BY_TITLE.keys()].filter((title) => !catalog.command(title))).toEqual([]);
});

test("each definition's keys are parameters that the CLI takes", () => {
  const faults = types.flatMap((type) => {
    const input = catalog.command(type.title).api?.input;
    return input ? keysOf(type).flatMap((key) => (memberNames(input).includes(key) ? [] : `${type.title} ${key}`)) : [];
  });
  expect(faults).toEqual([]);
});

test('each parent that a definition names is a type that can be made', () => {
  const nouns = new Set(made.map((type) => `${type.service} ${nounOf(type)}`));
  const parents = types.flatMap(({ service, definition: { parent } }) =>
    parent ? `${parent.service ?? service} ${parent.noun}` : [],
  );
  expect(parents.filter((parent) => !nouns.has(parent))).toEqual([]);
});

test('at least 100 types of resource can be removed', () => {
  const removable = made.filter(({ definition }) => definition.remove);
  expect(new Set(removable.map((type) => `${type.service} ${nounOf(type)}`)).size).toBeGreaterThanOrEqual(100);
});

test.each([
  'ec2 create-egress-only-internet-gateway',
  'ec2 create-transit-gateway-route-table',
  'codecommit create-repository',
])('a definition of %s is derived from the models', (title) =>
  expect(resourceTypeOf(title, catalog).definition.remove).toBeTypeOf('function'),
);
