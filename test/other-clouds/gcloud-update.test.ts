import { afterAll, expect, test } from 'vitest';
import { findGcloud } from '../../src/providers/gcp/install.ts';
import { resourceOf } from '../../src/providers/gcp/resource-types.ts';
import { deriveEdit, driftOf, fixDrift } from '../support/fixing.ts';
import { googleWorld, startPubSub } from '../support/google.ts';
import { planOf } from '../support/plans.ts';
import { planUpdate, updateTo } from '../support/updating.ts';
import { rollBack } from '../support/world.ts';

const pubsub = await startPubSub();
afterAll(pubsub.stop);
const plan = (steps) => planOf(steps, { provider: 'gcp' });
const itemOf = (w, name) => [...w.items].find(([path]) => path.replace(/.*\/|@.*/g, '') === name)?.[1];

const FIRST = [
  'pubsub topics create news --message-retention-duration 1h',
  'pubsub subscriptions create readers --topic news --ack-deadline 30',
  'storage buckets create gs://files --location US --default-storage-class NEARLINE',
  'iam service-accounts create worker-account --display-name Worker --description old',
  'secrets create key --labels team=web,stage=test',
  'compute firewall-rules create web --allow tcp:80 --priority 900 --target-tags web',
  'iam roles create reader --permissions storage.objects.get,storage.objects.list --title Reader',
];
const SECOND = [
  'pubsub topics create news --message-retention-duration 1d',
  'pubsub subscriptions create readers --topic news',
  'storage buckets create gs://files --location US --uniform-bucket-level-access',
  'iam service-accounts create worker-account --display-name Builder',
  'secrets create key --labels team=app',
  'compute firewall-rules create web --allow tcp:80,tcp:443 --disabled --direction INGRESS',
  'iam roles create reader --permissions storage.objects.get --title Viewer',
];

async function settingsOf(w) {
  const [bucket, account, secret, rule, role] = ['files', 'worker-account', 'key', 'web', 'reader'].map((name) =>
    itemOf(w, name),
  );
  return {
    retention: (await w.pubsub('GET', 'topics/news')).messageRetentionDuration,
    deadline: (await w.pubsub('GET', 'subscriptions/readers')).ackDeadlineSeconds,
    bucket: [bucket.storageClass, bucket.iamConfiguration?.uniformBucketLevelAccess?.enabled ?? false],
    account: [account.displayName, account.description ?? ''],
    labels: secret.labels,
    rule: [rule.allowed.flatMap(({ ports }) => ports), rule.priority, rule.targetTags ?? [], rule.disabled ?? false],
    role: [role.title, role.includedPermissions],
  };
}

test('seven types are changed in place, and rolled back', async () => {
  const w = await googleWorld(pubsub.url);
  const { result: first } = await w.apply(plan(FIRST));
  expect(first.error).toBeUndefined();
  itemOf(w, 'key').labels.owner = 'kim';
  const before = structuredClone(await settingsOf(w));

  const { result: second } = await updateTo(w, plan(SECOND));
  expect(await settingsOf(w)).toEqual({
    retention: '86400s',
    deadline: 10,
    bucket: ['STANDARD', true],
    account: ['Builder', ''],
    labels: { team: 'app', owner: 'kim' },
    rule: [['80', '443'], 1000, [], true],
    role: ['Viewer', ['storage.objects.get']],
  });
  await rollBack(w, second.run);
  expect(await settingsOf(w)).toEqual(before);
});

test('drift --fix puts six types back', async () => {
  const w = await googleWorld(pubsub.url);
  const { result: first } = await w.apply(plan(FIRST));
  const before = structuredClone(await settingsOf(w));

  await w.pubsub('PATCH', 'subscriptions/readers', {
    subscription: { ackDeadlineSeconds: 99 },
    updateMask: 'ackDeadlineSeconds',
  });
  itemOf(w, 'files').storageClass = 'COLDLINE';
  itemOf(w, 'worker-account').displayName = 'Other';
  itemOf(w, 'key').labels.team = 'other';
  Object.assign(itemOf(w, 'web'), { allowed: [{ IPProtocol: 'tcp', ports: ['22'] }], description: 'by hand' });
  itemOf(w, 'reader').includedPermissions = ['storage.objects.delete'];
  await fixDrift(w, first.run);
  expect(await settingsOf(w)).toEqual(before);
  expect(await driftOf(w, first.run)).toEqual([]);
});

test('what cannot change is replaced, unless it holds data; an unknown change is named', async () => {
  const w = await googleWorld(pubsub.url);
  const stores = (place, policy = '') =>
    plan([`storage buckets create gs://files --location ${place}`, `secrets create key --data-file key.txt${policy}`]);
  w.write('key.txt', 'the-first-key');
  await w.apply(stores('US'));
  w.items.set('/storage/v1/b/files/o/report', { name: 'report', bucket: 'files', generation: '1' });
  const moved = stores('EU', ' --replication-policy user-managed --locations europe-west1');
  const refused = await planUpdate(w, moved, '--destroyer');
  expect(refused.exitCode).toBe(4);
  expect(refused.stderr).toMatch(/step 1 .* replaces it.*report/);
  expect(refused.stderr).toMatch(/--replication-policy.* replaces it.*all its versions/);

  w.write('key.txt', 'the-second-key');
  const unknown = await planUpdate(w, stores('US'));
  expect([unknown.exitCode, unknown.stderr]).toEqual([4, expect.stringContaining('what it reads from a file')]);
});

test('a firewall rule that changes direction is removed and made again', async () => {
  const w = await googleWorld(pubsub.url);
  const rule = (direction) => plan([`compute firewall-rules create web --allow tcp:80 --direction ${direction}`]);
  await w.apply(rule('INGRESS'));
  await updateTo(w, rule('EGRESS'), '--destroyer');
  expect(itemOf(w, 'web').direction).toBe('EGRESS');
});

const SQL = 'sql instances create db';
const RECORD = 'dns record-sets create www.example.com. --zone z --type A';
const SUBSCRIPTION = 'pubsub subscriptions create s';
const DEAD_LETTERS = '--dead-letter-topic d --max-delivery-attempts';
const PUSH = '--push-auth-service-account a@example.com';

test.each([
  [SQL, '--tier small --zone a', '--tier large --zone b', '--tier large --zone b'],
  [SQL, '--region a', '--region b', 'replaced: --region'],
  [
    SQL,
    '--authorized-networks 192.0.2.0/24 --deletion-protection',
    '',
    '--clear-authorized-networks --no-deletion-protection',
  ],
  [SQL, '--no-assign-ip', '', '--assign-ip'],
  [SQL, '--backup', '', 'unknown: --backup'],
  [RECORD, '--ttl 60 --rrdatas 192.0.2.1', '--ttl 300 --rrdatas 192.0.2.1', '--ttl 300 --rrdatas 192.0.2.1'],
  [
    'dns managed-zones create z',
    '--dns-name a. --description d',
    '--dns-name b. --description d',
    'replaced: --dns-name',
  ],
  [
    'secrets create s',
    '--set-annotations a=1,b=2 --ttl 60s',
    '--set-annotations a=2',
    '--update-annotations a=2 --remove-annotations b --remove-expiration',
  ],
  ['secrets create s', '--replication-policy automatic', '', ''],
  ['compute firewall-rules create f', '--allow tcp:80 --network default', '--allow tcp:80', ''],
  ['compute firewall-rules create f', '--allow tcp:80 --network other', '--allow tcp:80', 'replaced: --network'],
  ['compute networks create n', '--bgp-routing-mode global', '', '--bgp-routing-mode regional'],
  ['compute instances create vm --zone a', '--labels a=1', '--labels b=2', '--update-labels b=2 --remove-labels a'],
  [
    'storage buckets create gs://b',
    '--no-uniform-bucket-level-access --pap',
    '',
    '--no-uniform-bucket-level-access --clear-public-access-prevention',
  ],
  [SUBSCRIPTION, `--topic t ${DEAD_LETTERS} 5`, `--topic t ${DEAD_LETTERS} 9`, `${DEAD_LETTERS} 9`],
  [SUBSCRIPTION, `--topic t ${DEAD_LETTERS} 5`, '--topic t', '--clear-dead-letter-policy'],
  [SUBSCRIPTION, '--topic a', '--topic b', 'replaced: --topic'],
  [
    SUBSCRIPTION,
    `--topic t --push-endpoint https://a ${PUSH}`,
    `--topic t --push-endpoint https://b ${PUSH}`,
    `--push-endpoint https://b ${PUSH}`,
  ],
  [SUBSCRIPTION, `--topic t --push-endpoint https://a ${PUSH}`, '--topic t', '--push-endpoint='],
])('%s: from "%s" to "%s" gives "%s"', (command, was, now, expected) => {
  const { grammar } = findGcloud();
  const cli = { grammar, resourceOf: (line) => resourceOf(line, { account: 'p' }, grammar) };
  expect(deriveEdit(cli, command, was, now)).toBe(expected);
});
