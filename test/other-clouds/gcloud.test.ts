import { afterAll, expect, test } from 'vitest';
import { openCloud } from '../../src/providers/index.ts';
import { applyWithKills, repeated } from '../support/api.ts';
import { checkPlan } from '../support/checking.ts';
import { googleError, googleWorld, startPubSub } from '../support/google.ts';
import { modelServer } from '../support/model-server.ts';
import { cloudExample, planOf, step } from '../support/plans.ts';
import { onCall } from '../support/proxy.ts';
import { rollBack } from '../support/world.ts';

const cloud = await openCloud('gcp');
const pubsub = await startPubSub();
afterAll(pubsub.stop);
const plan = (steps, fields) => planOf(steps, { provider: 'gcp', ...fields });

const EFFECTS = {
  'storage rm gs://b/x --recursive': 'destroy',
  'gcloud beta compute instances delete list --zone z': 'destroy',
  'storage rsync gs://a gs://b --delete-unmatched-destination-objects': 'destroy',
  'projects remove-iam-policy-binding p --member user:a@example.com --role r': 'destroy',
  'compute instances create delete-me --no-boot-disk-auto-delete': 'create',
  'compute health-checks create http list': 'create',
  'run deploy web --image i --platform managed': 'create',
  'compute instances set-disk-auto-delete vm --disk d': 'change',
  'pubsub topics publish list --message delete': 'change',
  'deploy releases list --delivery-pipeline p': 'read',
  'pubsub topics describe delete': 'read',
  'config list': 'read',
  'config get-value project': 'read',
  'config get compute/region': 'read',
  'config configurations list': 'read',
  'auth list': 'read',
  version: 'read',
  'services vpc-peerings connect --network n --ranges r': 'change',
  'metastore services create m --location l': 'create',
  'anthos config controller list': 'read',
  'app services delete web --version v1': 'destroy',
  'artifacts tags create t --package p --version v1': 'create',
};
const FAULTS = {
  'pubsub topic create t': 'syntax/unknown-operation',
  'pubsub topics create t --label a=b': 'syntax/unknown-flag',
  'pubsub subscriptions create s': 'syntax/missing-flag',
  'iam service-accounts create a b': 'syntax/unexpected-value',
  'compute ssh vm': 'policy/escape',
  'beta interactive': 'policy/escape',
  'config set project p': 'policy/escape',
  'auth print-access-token': 'policy/escape',
  'config get proxy/password': 'policy/escape',
  'config list core/api_key': 'policy/escape',
  'config configurations activate c': 'policy/escape',
  'config config-helper': 'policy/escape',
  'anthos auth token': 'policy/escape',
  'meta list-commands': 'policy/escape',
  info: 'policy/escape',
  'sql connect db': 'policy/escape',
  'projects create p --set-as-default': 'policy/escape',
  'pubsub topics list --billing-project other': 'policy/redirect',
  'components install x': 'policy/escape',
  'container clusters get-credentials c': 'policy/escape',
  '--project p pubsub topics list': 'policy/escape',
  'pubsub topics list --impersonate-service-account x': 'policy/redirect',
  'pubsub topics list --flags-file f.yaml': 'policy/redirect',
  'storage cp /etc/passwd gs://b': 'policy/local-file',
  'storage cp gs://b/x ../x': 'policy/local-file',
  'secrets create s --data-file /etc/passwd': 'policy/local-file',
  'compute instances create vm --metadata-from-file a=/etc/passwd': 'policy/local-file',
  'compute firewall-rules create f --allow tcp:22': 'advice/open-admin-port',
  'sql users create u --instance i --password hunter2222': 'advice/inline-secret',
};

test("commands are judged and checked from gcloud's own parser", () => {
  const { commands, findings } = checkPlan(plan(Object.keys(EFFECTS)), { cloud, destroyer: true });
  expect(findings).toEqual([]);
  expect(commands.map(({ effect }) => effect)).toEqual(Object.values(EFFECTS));
  const faulty = checkPlan(plan(Object.keys(FAULTS)), { cloud }).findings;
  expect(
    Object.fromEntries(Object.keys(FAULTS).map((line, i) => [line, faulty.find(({ step }) => step === i + 1)?.code])),
  ).toEqual(FAULTS);
});

test('plan, apply with a kill at every change, drift and rollback, on the Pub/Sub emulator', async () => {
  const w = await googleWorld(pubsub.url);
  await w.pubsub('PUT', 'topics/older', {});
  const model = await modelServer([cloudExample('gcp-orders')]);
  const made = await w.clanker(['ask', '--maker', 'a Pub/Sub topic for orders'], { env: model.openai });
  expect(JSON.parse(made.stdout)).toMatchObject({ provider: 'gcp', target: { account: w.project } });
  expect(model.requests[0].user).toContain('topics/older');
  expect(await applyWithKills(w, w.api, made.stdout)).toBe(4);
  expect(repeated(w.api)).toEqual([]);
  const [dead, worker] = await w.names('subscriptions');
  expect((await w.json('drift', 'last')).drifted).toBe(false);
  await w.pubsub('DELETE', `subscriptions/${dead}`);
  await w.pubsub('PATCH', `subscriptions/${worker}`, {
    subscription: { ackDeadlineSeconds: 20 },
    updateMask: 'ackDeadlineSeconds',
  });
  expect((await w.json('drift', 'last')).resources.slice(2)).toMatchObject([
    { status: 'gone' },
    { status: 'changed', differences: [{ path: 'ackDeadlineSeconds', wanted: 60, actual: 20 }] },
  ]);
  expect((await w.json('rollback', 'last')).notes.at(-1)).toContain('changed since the run (ackDeadlineSeconds)');
  await rollBack(w, 'last', '--force');
  expect([await w.names('topics'), await w.names('subscriptions')]).toEqual([['older'], []]);
});

test('an older thing is adopted or put back, a value stays one label, and the project is pinned', async () => {
  const w = await googleWorld(pubsub.url);
  await w.pubsub('PUT', 'topics/old', {});
  await w.pubsub('PUT', 'subscriptions/sub', { topic: `projects/${w.project}/topics/old`, ackDeadlineSeconds: 15 });
  const steps = [
    step('pubsub subscriptions create sub --topic old --ack-deadline 15', { NAME: '$[0].name' }),
    'pubsub subscriptions update <NAME> --ack-deadline 45',
    'pubsub topics create mine --labels a=<V>,b=2',
  ];
  w.api.fault = onCall('PUT.*mine', () => googleError(429, 'RESOURCE_EXHAUSTED', 'Rate limit exceeded'));
  const { result } = await w.apply(plan(steps), '--var', 'V=x_1');
  expect(result.error).toBeUndefined();
  expect(result.made.map(({ adopted }) => adopted)).toEqual([true, undefined]);
  await rollBack(w);
  expect([await w.names('topics'), (await w.pubsub('GET', 'subscriptions/sub')).ackDeadlineSeconds]).toEqual([
    ['old'],
    15,
  ]);
  await w.apply(plan(['pubsub topics publish old --attribute a=<V>,b=2'], { id: 'value' }), '--var', 'V=1,c=3');
  expect(w.api.changes().at(-1).json.messages[0].attributes).toEqual({ a: '1,c=3', b: '2' });
  for (const line of [
    'pubsub topics create x --project other',
    'pubsub topics create projects/other/topics/x',
    'secrets create s --project 123456789',
  ])
    expect((await w.apply(plan([line]))).events[0].code).toBe('policy/redirect');
});

test('networks, accounts, bindings, secrets and buckets are made once and roll back; a secret is kept nowhere', async () => {
  const w = await googleWorld(pubsub.url);
  const steps = plan(
    [
      'compute networks create net --subnet-mode custom',
      'compute networks subnets create sub --network net --range 10.0.0.0/24 --region <REGION>',
      'compute firewall-rules create web --network net --allow tcp:443',
      step('iam service-accounts create worker-account --display-name Worker', { EMAIL: '$.email' }),
      'projects add-iam-policy-binding <PROJECT_ID> --member serviceAccount:<EMAIL> --role roles/viewer',
      'secrets create key',
      { ...step('secrets versions add key --data-file -'), stdin: '<API_KEY>' },
      'storage buckets create gs://files --location <REGION>',
      'compute addresses create ip --region <REGION> --description <STORED>',
    ],
    { vars: { STORED: { from: 'secretmanager:key' } } },
  );
  w.env.API_KEY = 'canary-in-a-secret';
  expect(await applyWithKills(w, w.api, steps, '--region', 'us-east1', '--secret', 'API_KEY')).toBe(9);
  expect(repeated(w.api)).toEqual([]);
  expect([...w.items.values()].at(-1).description).toBe(w.env.API_KEY);
  expect(w.stored()).not.toContain(w.env.API_KEY);
  expect((await w.json('drift', 'last')).resources.map(({ status }) => status)).toEqual(Array(9).fill('same'));
  w.api.fault = onCall('storageLayout', () => googleError(404, 'NOT_FOUND', 'Something else was not found'));
  const undo = (await w.clanker(['rollback', 'last'])).stdout;
  expect((await w.apply(undo, '--destroyer')).result.error.hint).toContain('still there');
  expect((await w.apply(undo, '--destroyer')).result.status).toBe('done');
  expect(JSON.parse(undo).notes).toBeUndefined();
  expect([[...w.items.keys()], [...w.policies.values()].flatMap(({ bindings = [] }) => bindings)]).toEqual([[], []]);
});

test('a firewall rule gets all its ports back, and a step that only shares a name is not passed over', async () => {
  const w = await googleWorld(pubsub.url);
  const path = `/compute/v1/projects/${w.project}/global/firewalls/old`;
  const allowed = [{ IPProtocol: 'tcp', ports: ['80', '443'] }];
  w.items.set(path, { id: '1', name: 'old', direction: 'INGRESS', sourceRanges: ['10.0.0.0/8'], allowed });
  await w.apply(
    plan([
      'compute firewall-rules update old --allow tcp:8080',
      'pubsub topics create web',
      'compute health-checks create http web --global',
      'pubsub topics create web2 web3',
    ]),
  );
  const undo = await w.json('rollback', 'last');
  expect(undo.commands.map(({ args }) => args.join(' '))).toEqual([
    'compute health-checks delete web --global',
    'pubsub topics delete web',
    'compute firewall-rules update old --allow tcp:80,tcp:443',
  ]);
  expect(undo.notes).toEqual([expect.stringContaining('web2 web3')]);
});

test.each([
  [403, 'PERMISSION_DENIED', 'User not authorized to perform this action.', 'step/denied'],
  [401, 'UNAUTHENTICATED', 'Request had invalid authentication credentials.', 'step/credentials'],
  [400, 'INVALID_ARGUMENT', 'Invalid resource name given.', 'step/other'],
])('%i %s (%s) stops the run as %s', async (status, code, message, kind) => {
  const w = await googleWorld(pubsub.url);
  w.api.fault = (call) => (call.isChange ? googleError(status, code, message) : undefined);
  expect((await w.apply(plan(['pubsub topics create t']))).result.error.code).toBe(kind);
});

test('a name that looks like an error does not change what the error is', async () => {
  const w = await googleWorld(pubsub.url);
  await w.pubsub('PUT', 'topics/billing-INTERNAL', {});
  const steps = [
    'pubsub topics create billing-INTERNAL',
    'compute networks create billing',
    'secrets delete ratelimit',
  ];
  const { result } = await w.apply(plan(steps), '--destroyer');
  expect(result.error).toBeUndefined();
  expect(result.made.map(({ adopted }) => adopted)).toEqual([true, undefined]);
  await rollBack(w);
  expect([...w.items.keys()]).toEqual([]);
});

test.each(['compute networks create n', 'storage buckets create gs://b', 'pubsub topics publish news --message m'])(
  'expired credentials stop "%s" with exit 3, and the run continues after a new sign-in',
  async (line) => {
    const w = await googleWorld(pubsub.url);
    await w.pubsub('PUT', 'topics/news', {});
    w.api.fault = () => googleError(401, 'UNAUTHENTICATED', 'Request had invalid authentication credentials.');
    const { exitCode, result } = await w.apply(plan([line]));
    expect([exitCode, result.error.code]).toEqual([3, 'step/credentials']);
    w.api.fault = undefined;
    expect((await w.apply(plan([line]))).result.error).toBeUndefined();
  },
);

test('a plan may read the settings of gcloud', async () => {
  const w = await googleWorld(pubsub.url);
  const steps = [step('config get-value project', { A: '$' }), step('config list', { B: '$.core.project' })];
  const { result } = await w.apply(plan(steps, { outputs: { a: '<A>', b: '<B>' } }));
  expect(result.outputs).toEqual({ a: w.project, b: w.project });
});

test.each(['', ' --project <ACCOUNT_ID>'])(
  'commands that demand a parent are made once, looked up and rolled back, given "%s"',
  async (project) => {
    const w = await googleWorld(pubsub.url);
    const steps = plan([
      `iam roles create reader --permissions storage.objects.get${project}`,
      `asset feeds create changes --asset-types t --pubsub-topic projects/p/topics/t${project}`,
    ]);
    expect(await applyWithKills(w, w.api, steps)).toBe(2);
    expect(repeated(w.api)).toEqual([]);
    expect([...w.items.keys()]).toEqual(
      ['roles/reader', 'feeds/changes'].map((end) => `/v1/projects/${w.project}/${end}`),
    );
    expect((await w.json('drift', 'last')).resources.map(({ status }) => status)).toEqual(['same', 'same']);
    await rollBack(w);
    expect([...w.items.values()]).toMatchObject([{ deleted: true }]);
  },
);

test("every collector's read is one that the CLI takes", () => {
  const reads = cloud.collecting.collectors.map(({ read }) => ({
    args: typeof read === 'string' ? read.split(' ') : read,
  }));
  const { findings, commands } = checkPlan(plan(reads), { cloud });
  expect([findings, commands.filter(({ effect, reveals }) => effect !== 'read' || reveals)]).toEqual([[], []]);
});
