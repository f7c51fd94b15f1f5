import fc from 'fast-check';
import { expect, test } from 'vitest';
import { errorsIn } from '../../../src/check/check.ts';
import { checkPlan } from '../../support/checking.ts';
import { EXAMPLES, example, planOf, step, trustPolicy } from '../../support/plans.ts';
import { world } from '../../support/world.ts';

const fix = (plan, options) => checkPlan(plan, { fix: true, ...options });
const lines = ({ plan }) => plan.commands.map(({ args }) => args.join('|'));
const changes = ({ commands }) => commands.filter(({ effect }) => effect !== 'read').map(({ identity }) => identity);
const base64 = (text) => Buffer.from(text).toString('base64');
const vpc = step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC_ID: '$.Vpc.VpcId' });

test.each(EXAMPLES)('the example %s checks clean, and keeps its changes through --fix', (name) => {
  const checked = checkPlan(example(name));
  expect(checked.findings).toEqual([]);
  expect(changes(fix(example(name)))).toEqual(changes(checked));
});

test.each([
  [['aws sqs create-queue --queue-name q --tags "a=b c"'], 'sqs|create-queue|--queue-name|q|--tags|a=b c'],
  [['sqs', 'create-queue', '--queue-name q'], 'sqs|create-queue|--queue-name|q'],
  [['ec2', 'wait vpc-available'], 'ec2|wait|vpc-available'],
  [['ec2', 'describe-vpcs', '--filters', `'[{"Name":"a"}]'`], 'ec2|describe-vpcs|--filters|[{"Name":"a"}]'],
  [['ec2', 'describe-vpcs', '--filters', '[{"Name":', '"a"}]'], 'ec2|describe-vpcs|--filters|[{"Name": "a"}]'],
  [
    ['ec2', 'create-volume', '--availability-zone', 'z', '--encrypted', 'false'],
    'ec2|create-volume|--availability-zone|z|--no-encrypted',
  ],
  [
    ['ec2', 'describe-vpcs', '--vpc-ids', '<vpc-id>', '{{VPC_ID}}', '${VPC_ID}'],
    'ec2|describe-vpcs|--vpc-ids|<VPC_ID>|<VPC_ID>|<VPC_ID>',
  ],
  [['iam', 'get-role', '--role-name', 'arn:aws:iam::123456789012:role/path/r'], 'iam|get-role|--role-name|r'],
  [
    ['s3api', 'create-bucket', '--bucket', 'b', '--region', 'eu-west-1'],
    's3api|create-bucket|--bucket|b|--region|eu-west-1|--create-bucket-configuration|LocationConstraint=eu-west-1',
  ],
  [
    ['s3api', 'create-bucket', '--bucket', 'b', '--create-bucket-configuration', 'LocationConstraint=us-east-1'],
    's3api|create-bucket|--bucket|b',
  ],
  [
    ['ec2', 'run-instances', '--user-data', base64('#!/bin/sh\necho <VPC_ID> "<OTHER>"')],
    'ec2|run-instances|--user-data|#!/bin/sh\necho <VPC_ID> "<!OTHER>"',
  ],
])('%j is mended, and the mend is listed', (args, expected) => {
  const fixed = fix([vpc, { args }]);
  expect([lines(fixed)[1], fixed.ok]).toEqual([expected, true]);
  expect(fixed.fixes[0].step).toBe(2);
});

test('waits are added and repeated reads dropped, but twin changes and unbound steps stay', () => {
  const launch = 'ec2 run-instances --image-id ami-12c6146b --iam-instance-profile Name=p';
  const read = 'ec2 describe-vpcs';
  const profile = [
    'iam create-instance-profile --instance-profile-name p',
    'iam add-role-to-instance-profile --instance-profile-name p --role-name r',
  ];
  const fixed = fix([read, read, ...profile, launch, launch, read, 'sqs create-queue --queue-name <NOBODY>']);
  expect(fixed.commands.map(({ title }) => title.replace(/^\w+ /, ''))).toEqual([
    'describe-vpcs',
    'create-instance-profile',
    'add-role-to-instance-profile',
    'wait instance-profile-exists',
    'run-instances',
    'run-instances',
    'describe-vpcs',
    'create-queue',
  ]);
  expect(fixed.findings.map(({ code }) => code)).toEqual(['wiring/unbound']);
});

test('an implicit binding is made explicit, unless two steps could be meant', () => {
  const [group, use] = [
    'ec2 create-security-group --group-name g --description d',
    'ec2 describe-security-groups --group-ids <SG_ID>',
  ];
  expect(fix([group, use]).plan.commands[0].produces).toEqual({ SG_ID: '$.GroupId' });
  expect(fix([group, group, use]).ok).toBe(false);
});

const DAMAGE = [
  (s) => ({ ...s, args: [s.args.join(' ')] }),
  (s) => ({ ...s, args: ['aws', ...s.args] }),
  (s) => ({ ...s, args: s.args.flatMap((arg) => arg.split(' ')) }),
  (s) => ({ ...s, args: s.args.map((arg) => arg.replace(/<(\w+)>/, '{{$1}}')) }),
  (s) => ({ ...s, args: s.args.map((arg) => arg.replace(/<(\w+)>/, '${$1}')) }),
  (s) => ({ ...s, args: s.args.map((arg) => (/^[[{]/.test(arg) ? `'${arg}'` : arg)) }),
  (s) => ({ ...s, args: [...s.args.slice(0, 2), s.args.slice(2, 4).join(' '), ...s.args.slice(4)] }),
  (s) => ({ ...s, args: [...s.args, '', 'true'] }),
  (s) => ({ ...s, produces: undefined }),
  (s) => [s, s],
  () => [],
];

test('autofix is idempotent, never adds an error, and never drops or reorders a step that is not a read', () => {
  const damages = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...DAMAGE)), { maxLength: 5 });
  fc.assert(
    fc.property(
      fc.constantFrom(...EXAMPLES),
      damages,
      fc.constantFrom(undefined, 'eu-west-1'),
      (name, edits, region) => {
        const damaged = edits.reduce(
          (steps, [n, spoil]) =>
            steps.length > 1 ? steps.flatMap((s, i) => (i === n % steps.length ? spoil(s) : s)) : steps,
          example(name).commands,
        );
        const plan = planOf(damaged.map((s, i) => ({ ...s, reason: `#${i}` })));
        const [before, once] = [checkPlan(plan, { region }), fix(plan, { region })];
        const twice = fix(once.plan, { region });
        expect([twice.plan, twice.fixes]).toEqual([once.plan, []]);
        expect(errorsIn(once.findings).length).toBeLessThanOrEqual(errorsIn(before.findings).length);
        const kept = once.plan.commands.map(({ reason }) => reason).filter((reason) => reason.startsWith('#'));
        const mayGo = (s, i) =>
          !kept.includes(s.reason) && /\b(describe|get|wait)\b/.test(plan.commands[i].args.join(' '));
        expect(kept).toEqual(plan.commands.filter((s, i) => !mayGo(s, i)).map(({ reason }) => reason));
      },
    ),
  );
});

test('apply does not mend, and what check --fix prints applies', async () => {
  const w = await world();
  const role = step('iam create-role --role-name r --assume-role-policy-document', trustPolicy('ec2'), {
    ROLE: '$.Role.Arn',
  });
  const template = JSON.stringify({ UserData: '#!/bin/sh\necho <REGION>' });
  const plan = planOf([
    role,
    'iam tag-role --role-name <ROLE> --tags Key=a,Value=b',
    step('ec2 create-launch-template --launch-template-name ttt --launch-template-data', template),
  ]);
  expect((await w.apply(plan)).exitCode).toBe(2);
  expect((await w.apply((await w.clanker(['check', '--fix', w.write('plan.json', plan)])).stdout)).exitCode).toBe(0);
  expect((await w.aws('iam list-role-tags', { RoleName: 'r' })).Tags).toContainEqual({ Key: 'a', Value: 'b' });
  const [version] = (await w.aws('ec2 describe-launch-template-versions', { LaunchTemplateName: 'ttt' }))
    .LaunchTemplateVersions;
  expect(version.LaunchTemplateData.UserData).toBe(base64('#!/bin/sh\necho us-east-1'));
});
