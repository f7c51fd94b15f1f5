import { expect, test } from 'vitest';
import { rulesFor } from '../../src/providers/aws/resources/setting-rules.ts';
import { AmbiguousNameError, mergeSettings } from '../../src/resources/merge.ts';

const RULES = { ...rulesFor(undefined), resetsOthers: true };
const merge = (current, given, remove = []) => mergeSettings(current, given, remove, RULES).settings;

const policy = (...Statement) => ({ Policy: JSON.stringify({ Version: '2012-10-17', Statement }) });
const statements = ({ Policy }) => JSON.parse(Policy).Statement;
const allow = (Sid, more = {}) => ({ Sid, Effect: 'Allow', Action: 's3:GetObject', Resource: '*', ...more });

test('a whole statement with the same Sid takes the place of its lists, and keeps its condition', () => {
  const Condition = { Bool: { 'aws:SecureTransport': 'true' } };
  const given = allow('A', { Action: 's3:PutObject', Resource: 'b' });
  expect(statements(merge(policy(allow('A', { Condition })), policy(given)))).toEqual([{ ...given, Condition }]);
});

test('a part of a statement adds to its lists', () => {
  const merged = merge(policy(allow('A')), policy({ Sid: 'A', Action: 's3:PutObject' }));
  expect(statements(merged)[0].Action).toEqual(['s3:GetObject', 's3:PutObject']);
});

test('the first statement of a policy needs no Version', () => {
  expect(merge({}, { Policy: JSON.stringify({ Statement: [allow('A')] }) })).toEqual(policy(allow('A')));
});

test('removing the only principal or action of a statement removes the statement, and no other', () => {
  const shared = allow('Shared', { Principal: { AWS: 'arn:partner', Service: 'logs' } });
  const current = policy(allow('A', { Principal: { AWS: 'arn:old' } }), allow('B', { Action: 's3:*' }), shared);
  expect(statements(merge(current, {}, ['arn:old', 's3:*', 'arn:partner']))).toEqual([
    { ...shared, Principal: { Service: 'logs' } },
  ]);
});

test('the only action of a statement can be swapped for another', () => {
  const merged = merge(policy(allow('A')), policy({ Sid: 'A', Action: 's3:PutObject' }), ['s3:GetObject']);
  expect(statements(merged)).toEqual([allow('A', { Action: ['s3:PutObject'] })]);
});

test('a name that fits two entries is refused, until more of its path is given', () => {
  const containers = ['app', 'proxy'].map((name) => ({ name, environment: [{ name: 'DEBUG', value: '1' }] }));
  expect(() => merge({ containers }, {}, ['DEBUG'])).toThrow(AmbiguousNameError);
  expect(merge({ containers }, {}, ['app.environment.DEBUG']).containers).toEqual([
    { name: 'app', environment: [] },
    containers[1],
  ]);
});

const record = (Type, ...values) => ({ Type, TTL: 60, ResourceRecords: values.map((Value) => ({ Value })) });
const ALIAS = { Type: 'A', AliasTarget: { DNSName: 'd.cloudfront.net' } };
const transition = (Days) => ({ Transitions: [{ Days, StorageClass: 'GLACIER' }] });

test.each([
  ['a CNAME', record('CNAME', 'old'), record('CNAME', 'new')],
  ['an alias for an address', record('A', '192.0.2.1'), ALIAS],
  ['an address for an alias', ALIAS, record('A', '192.0.2.1')],
  ['a percentile for an average', { Statistic: 'Average' }, { ExtendedStatistic: 'p99' }],
  ['a filter for a prefix', { Prefix: 'a/' }, { Filter: { Prefix: 'b/' } }],
  ['a later move to the same storage class', transition(30), transition(60)],
  [
    'another host port',
    { ports: [{ containerPort: 80, hostPort: 80 }] },
    { ports: [{ containerPort: 80, hostPort: 81 }] },
  ],
  ['a log driver', { logDriver: 'awslogs', options: { group: 'g' } }, { logDriver: 'splunk', options: { url: 'u' } }],
  ['a command line', { command: ['serve', '--old'] }, { command: ['serve', '--new'] }],
])('what cannot stand beside the current value takes its place: %s', (_, current, given) => {
  expect(merge({ setting: current }, { setting: given })).toEqual({ setting: given });
});

test('a TXT record gains a value', () => {
  expect(merge(record('TXT', 'a'), record('TXT', 'b'))).toEqual(record('TXT', 'a', 'b'));
});

test('a merge drops only what "remove" names, and merging twice equals merging once', () => {
  let seed = 16;
  const isChosen = () => {
    seed = (seed * 48271) % 2147483647;
    return seed % 5 < 2;
  };
  const some = (kind) => [...'abcde'].filter(isChosen).map((letter) => `${kind}-${letter}`);
  const settings = (value) => ({
    Variables: Object.fromEntries(some('variable').map((name) => [name, value])),
    TagSet: some('tag').map((Key) => ({ Key, Value: value })),
    Urls: some('url'),
    Rules: [{ ID: 'rule', Events: some('event') }],
    ...policy(...some('statement').map((Sid) => allow(Sid, { Resource: value }))),
  });
  const namesIn = (value) => new Set(JSON.stringify(value).match(/[a-z]+-[a-e]/g));
  for (let round = 0; round < 300; round++) {
    const [current, given] = [settings('old'), settings('new')];
    const remove = ['variable', 'tag', 'url', 'event', 'statement']
      .flatMap(some)
      .filter((name) => !namesIn(given).has(name));
    const once = merge(current, given, remove);
    const wanted = [...namesIn(current), ...namesIn(given)].filter((name) => !remove.includes(name));
    expect(namesIn(once)).toEqual(new Set(wanted));
    expect(merge(once, given, remove)).toEqual(once);
  }
});
