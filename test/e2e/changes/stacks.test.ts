import { expect, test } from 'vitest';
import { planOf, step } from '../../support/plans.ts';
import { awsError, onCall } from '../../support/proxy.ts';
import { queueNames, world } from '../../support/world.ts';

const queue = (QueueName, more) => ({ Type: 'AWS::SQS::Queue', Properties: { QueueName, ...more } });
const template = (Resources, Parameters) => JSON.stringify({ Parameters, Resources });
const update = (Resources) => step('cloudformation update-stack --stack-name app --template-body', template(Resources));
const changeRequests = ({ proxy }) => proxy.calls.filter(({ isChange }) => isChange).map(({ action }) => action);

async function withStack() {
  const w = await world();
  await w.aws('cloudformation create-stack', {
    StackName: 'app',
    TemplateBody: template({ A: queue('a'), B: queue('b') }),
  });
  // The emulator fails on this read, which `deploy` makes.
  const body =
    '<GetTemplateSummaryResponse><GetTemplateSummaryResult><Parameters/></GetTemplateSummaryResult></GetTemplateSummaryResponse>';
  w.proxy.fault = ({ action }) => (action === 'GetTemplateSummary' ? { status: 200, body } : undefined);
  return w;
}

const createChangeSet = ({ aws }, Resources) =>
  aws('cloudformation create-change-set', {
    ...{ StackName: 'app', ChangeSetName: 'next', ChangeSetType: 'UPDATE', TemplateBody: template(Resources) },
  });

test('a diff names what a stack update deletes, replaces or resets, makes no change set, and hides NoEcho values', async () => {
  const w = await withStack();
  const declared = { Key: { Type: 'String', NoEcho: true }, Size: { Type: 'String', Default: 1 } };
  await w.aws('cloudformation create-stack', {
    StackName: 'other',
    TemplateBody: template({ C: queue('c') }, declared),
    Parameters: [
      { ParameterKey: 'Key', ParameterValue: 'canary-old' },
      { ParameterKey: 'Size', ParameterValue: '5' },
    ],
  });
  await createChangeSet(w, { B: queue('b') });
  w.write('app.yaml', 'Resources:\n  A:\n    Type: AWS::SQS::Queue\n    Properties: {QueueName: a}\n');
  w.write('new.json', template({ D: queue('d') }, declared));
  const plan = planOf([
    step(
      'cloudformation update-stack --stack-name other --parameters ParameterKey=Key,ParameterValue=canary-new --template-body',
      template({ C: queue('renamed') }, declared),
    ),
    'cloudformation deploy --stack-name app --template-file app.yaml',
    'cloudformation execute-change-set --stack-name app --change-set-name next',
    'cloudformation deploy --stack-name new --template-file new.json --parameter-overrides Key=canary-first',
  ]);
  const { changes } = await w.json('diff', w.write('plan.json', plan));
  expect(changes).toMatchObject([
    { action: 'update', loses: ['C (AWS::SQS::Queue) is replaced, since its QueueName changes'] },
    { action: 'update', loses: ['B (AWS::SQS::Queue) is deleted'] },
    { action: 'update', loses: ['A (AWS::SQS::Queue) is deleted'] },
    { action: 'create', loses: [] },
  ]);
  expect(changes[0].edits).toContainEqual({ path: 'ParameterValues.Size', before: '5', after: '1' });
  expect(JSON.stringify(changes)).not.toContain('canary');
  expect(changeRequests(w)).toEqual([]);
});

test('an update that destroys nothing goes through a change set, with no --destroyer', async () => {
  const w = await withStack();
  const { result } = await w.apply(planOf([update({ A: queue('a'), B: queue('b'), C: queue('c') })]));
  expect(result.error).toBeUndefined();
  expect(changeRequests(w)).toEqual(['CreateChangeSet', 'ExecuteChangeSet']);
  expect(await queueNames(w)).toEqual(['a', 'b', 'c']);
});

test.each([
  ['update-stack', update({ A: queue('a') })],
  ['deploy', 'cloudformation deploy --stack-name app --template-file app.json'],
  ['execute-change-set', 'cloudformation execute-change-set --stack-name app --change-set-name next'],
])(
  '%s that removes a resource needs --destroyer, and leaves no change set of its own behind',
  async (name, command) => {
    const w = await withStack();
    w.write('app.json', template({ A: queue('a') }));
    if (name === 'execute-change-set') await createChangeSet(w, { A: queue('a') });
    const changeSets = async () => (await w.aws('cloudformation list-change-sets', { StackName: 'app' })).Summaries;
    const before = await changeSets();

    const refused = await w.apply(planOf([command]));
    expect(refused.exitCode).toBe(4);
    expect(refused.result.error).toMatchObject({
      code: 'policy/destroy',
      message: expect.stringMatching(/resources:\n {2}B \(AWS::SQS::Queue\) is deleted$/),
    });
    expect(await queueNames(w)).toEqual(['a', 'b']);
    expect(await changeSets()).toEqual(before);

    expect((await w.apply(planOf([command]), '--destroyer')).result.error).toBeUndefined();
    expect(await queueNames(w)).toEqual(['a']);
  },
);

test('an update whose change set is denied is not taken to be harmless', async () => {
  const w = await withStack();
  w.proxy.fault = onCall('CreateChangeSet', (call) => awsError(call, 403, 'AccessDenied'));
  const { result } = await w.apply(planOf([update({ A: queue('a', { DelaySeconds: 1 }), B: queue('b') })]));
  expect(result.error).toMatchObject({ code: 'policy/destroy', message: expect.stringContaining('is not known') });
  expect(changeRequests(w)).toEqual(['CreateChangeSet']);
});
