import { afterAll, expect, test } from 'vitest';
import { commandsOf, driftOf, fixDrift } from '../support/fixing.ts';
import { googleWorld, startPubSub } from '../support/google.ts';
import { planOf } from '../support/plans.ts';
import { planUpdate, updateTo } from '../support/updating.ts';
import { rollBack } from '../support/world.ts';

const pubsub = await startPubSub();
afterAll(pubsub.stop);
const plan = (steps) => planOf(steps, { provider: 'gcp' });
const itemOf = (w, name) => [...w.items].find(([path]) => path.replace(/.*\/|@.*/g, '') === name)?.[1];

const FIRST = [
  'pubsub topics create news',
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

test('seven types are changed in place, rolled back, and put back after drift', async () => {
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
  expect(await settingsOf(w)).toMatchObject({ ...before, labels: { team: 'web', stage: 'test' } });
  expect(await driftOf(w, first.run)).toEqual([]);
});

test('flags that gcloud writes as one setting are sent together, and cleared together', async () => {
  const w = await googleWorld(pubsub.url);
  const reading = (flags) => plan(['pubsub topics create news', `pubsub subscriptions create s --topic news${flags}`]);
  const flags = (attempts) => ` --dead-letter-topic news --max-delivery-attempts ${attempts}`;
  await w.apply(reading(flags(5)));
  expect(commandsOf(await planUpdate(w, reading(flags(9))))).toEqual([`pubsub subscriptions update s${flags(9)}`]);
  expect(commandsOf(await planUpdate(w, reading('')))).toEqual([
    'pubsub subscriptions update s --clear-dead-letter-policy',
  ]);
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
  expect(refused.stderr).toMatch(/--location replaces it.*report/);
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
