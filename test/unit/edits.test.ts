import { expect, test } from 'vitest';
import { destroyedBy, parseTemplate } from '../../src/providers/aws/resources/infer/templates.ts';
import { rulesFor } from '../../src/providers/aws/resources/setting-rules.ts';
import { editsBetween } from '../../src/resources/diff/edits.ts';

const RULES = { ...rulesFor(undefined), isMap: (path) => path.at(-1) === 'Variables' };

const editsOf = (before, after, rules = {}) =>
  editsBetween(before, after, { ...RULES, ...rules }).map(
    (edit) => `${edit.before === undefined ? '+' : edit.after === undefined ? '-' : '~'} ${edit.path.join('.')}`,
  );
const policy = (Statement) => ({ Policy: JSON.stringify({ Version: '2012-10-17', Statement }) });
const allow = (Action, more) => ({ Effect: 'Allow', Action, Resource: '*', ...more });

test.each([
  ['statements in another order', policy([allow('a'), allow('b')]), policy([allow('b'), allow('a')])],
  ['one value as a list of one', policy(allow('a')), policy([allow(['a'])])],
  [
    'an account as its root ARN',
    policy([allow('a', { Principal: { AWS: 'arn:aws:iam::123456789012:root' } })]),
    policy([allow('a', { Principal: { AWS: '123456789012' } })]),
  ],
  ['a number as a text', { Timeout: '30' }, { Timeout: 30 }],
  ['tags in another order', { Tags: [{ Key: 'a' }, { Key: 'b' }] }, { Tags: [{ Key: 'b' }, { Key: 'a' }] }],
  ['an id that the service gave', { Rules: [{ ID: 'x', Days: 1, On: true }] }, { Rules: [{ Days: 1, On: true }] }],
])('%s is no change', (_, before, after) => {
  expect(editsOf(before, after)).toEqual([]);
});

test.each([
  ['a variable, even an empty one', { Variables: { A: '', B: '1' } }, { Variables: { B: '1' } }, ['- Variables.A']],
  [
    'a statement, by its Sid',
    policy([allow('a', { Sid: 'Old' }), allow('b', { Sid: 'Kept' })]),
    policy([allow('b', { Sid: 'Kept' })]),
    ['- Policy.Statement.Old'],
  ],
  [
    'a statement whose condition goes',
    policy([allow('a', { Condition: { Bool: { x: 'true' } } })]),
    policy([allow('a')]),
    ['- Policy.Statement.#1', '+ Policy.Statement.#1'],
  ],
  ['a plain entry', { Origins: ['a', 'b'] }, { Origins: ['b', 'c'] }, ['- Origins.a', '+ Origins.c']],
])('dropping %s is named', (_, before, after, edits) => {
  expect(editsOf(before, after)).toEqual(edits);
});

test('a value that is left out is dropped only if the command resets it, and not if it is the default', () => {
  const before = { Description: 'ours', State: 'ENABLED' };
  expect(editsOf(before, {})).toEqual([]);
  expect(editsOf(before, {}, { resetsOthers: true })).toEqual(['- Description']);
});

test('a new order is a change where order has a meaning', () => {
  expect(editsOf({ Layers: ['a', 'b'] }, { Layers: ['b', 'a'] })).toEqual(['~ Layers']);
});

test('a template destroys what it removes or renames, but not what it retains or names by an expression', () => {
  const resources = (text) => parseTemplate(`Resources:\n${text}`).Resources;
  const before = resources(`
  Removed: {Type: AWS::SQS::Queue}
  Retained: {Type: AWS::SQS::Queue, DeletionPolicy: Retain}
  Renamed: {Type: AWS::SQS::Queue, Properties: {QueueName: a}}
  Computed: {Type: AWS::SQS::Queue, Properties: {QueueName: b}}`);
  const after = resources(`
  Renamed: {Type: AWS::SQS::Queue, Properties: {QueueName: z}}
  Computed: {Type: AWS::SQS::Queue, Properties: {QueueName: !Ref Name}}`);
  expect(destroyedBy(before, after)).toEqual([
    'Removed (AWS::SQS::Queue) is deleted',
    'Renamed (AWS::SQS::Queue) is replaced, since its QueueName changes',
  ]);
});
