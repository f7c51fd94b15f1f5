import { own } from '../../../base/json.ts';
import {
  ANY,
  type ApiCall,
  iamArn,
  isArn,
  type Need,
  needs,
  type PlanFacts,
  regionalArn,
  s3Arn,
  textsAt,
  textsOf,
  valuesAt,
} from './api-call.ts';
import { resourcesOf } from './arns.ts';
import { taggedTypesOf } from './ec2-arns.ts';
import { iamAction } from './iam-data.ts';
import { launchTemplatesOf } from './pass-role.ts';
import { ec2TagNeeds } from './tagging.ts';

// The rules that the table of dependent actions is made of.

export type Rule = (call: ApiCall, facts: PlanFacts) => Need[];

export const OCCASIONAL = { isOccasional: true };

export const has = ({ request }: ApiCall, ...path: string[]): boolean => valuesAt(request, ...path).some(Boolean);

export const describes = (...nouns: string[]): Need[] =>
  needs(
    nouns.map((noun) => `ec2:Describe${noun}`),
    [ANY],
  );

/** A service makes its role the first time that an account uses it. */
export const linkedRole =
  (service: string): Rule =>
  ({ place }) => {
    const name = `${service}.amazonaws.com`;
    const condition = { key: 'iam:AWSServiceName', values: [name] };
    return needs(['iam:CreateServiceLinkedRole'], [iamArn(place, `role/aws-service-role/${name}/*`)], {
      condition,
      ...OCCASIONAL,
    });
  };

/** As another action of the same service, on the resources in the same request. */
export function alsoAs(call: ApiCall, name: string): Need[] {
  const action = iamAction(call.prefix, name);
  return action ? needs([action.id], resourcesOf({ ...call, operation: name }, action)) : [];
}

export const finalSnapshot =
  (name: string): Rule =>
  (call) =>
    has(call, 'FinalDBSnapshotIdentifier') || has(call, 'FinalSnapshotIdentifier') ? alsoAs(call, name) : [];

export const managedPassword: Rule = (call) =>
  has(call, 'ManageMasterUserPassword')
    ? [
        ...needs(
          ['secretsmanager:CreateSecret', 'secretsmanager:TagResource'],
          [regionalArn(call.place, 'secretsmanager', 'secret:rds!*')],
        ),
        ...needs(['kms:DescribeKey'], [regionalArn(call.place, 'kms', `key/${ANY}`)]),
      ]
    : [];

export const functionSources: Rule = (call) => {
  const { request, place } = call;
  const [code = request] = valuesAt(request, 'Code').concat(valuesAt(request, 'Content'));
  const objects = textsAt(code, 'S3Bucket').map((bucket) =>
    s3Arn(place, `${bucket}/${textsAt(code, 'S3Key')[0] ?? ANY}`),
  );
  const repositories = textsAt(code, 'ImageUri').map((uri) => {
    const [name = ANY] = uri.includes('/') ? uri.slice(uri.indexOf('/') + 1).split(/[:@]/) : [];
    return regionalArn(place, 'ecr', `repository/${name}`);
  });
  const layers = textsOf(call, 'Layers').map((layer) =>
    isArn(layer) ? layer : regionalArn(place, 'lambda', 'layer:*:*'),
  );
  const isInVpc = has(call, 'VpcConfig', 'SubnetIds');
  return [
    ...needs([textsAt(code, 'S3ObjectVersion').length > 0 ? 's3:GetObjectVersion' : 's3:GetObject'], objects),
    // Lambda adds itself to the repository's policy.
    ...needs(
      ['ecr:BatchGetImage', 'ecr:GetDownloadUrlForLayer', 'ecr:GetRepositoryPolicy', 'ecr:SetRepositoryPolicy'],
      repositories,
    ),
    ...needs(['lambda:GetLayerVersion'], layers),
    ...(isInVpc ? describes('SecurityGroups', 'Subnets', 'Vpcs') : []),
    ...needs(['ec2:GetSecurityGroupsForVpc'], isInVpc ? [regionalArn(place, 'ec2', `vpc/${ANY}`)] : []),
    ...(has(call, 'FileSystemConfigs')
      ? needs(['elasticfilesystem:DescribeMountTargets'], [regionalArn(place, 'elasticfilesystem', ANY)])
      : []),
  ];
};

/** Auto Scaling tries a launch in the caller's name, to see that the caller may use the template. */
export const launchFromTemplate: Rule = (call, { earlier }) => {
  const templates = launchTemplatesOf(call, earlier);
  if (!templates) return [];
  const launch = { ...call, service: 'ec2', prefix: 'ec2', operation: 'RunInstances' };
  const tagged = templates.flatMap((data) =>
    taggedTypesOf({ ...call, request: { TagSpecifications: valuesAt(data, 'TagSpecifications') } }),
  );
  const isGroup = call.service === 'autoscaling';
  return [
    ...(isGroup ? alsoAs({ ...launch, request: { LaunchTemplate: {} } }, 'RunInstances') : []),
    ...ec2TagNeeds(launch, [...tagged, ...(isGroup && has(call, 'Tags') ? ['instance'] : [])]),
  ];
};

const SCALED: Record<string, string[]> = {
  dynamodb: ['dynamodb:DescribeTable', 'dynamodb:UpdateTable'],
  ecs: ['ecs:DescribeServices', 'ecs:UpdateService'],
};

export const scalableTarget: Rule = (call, facts) => {
  const [[namespace = ANY], [id = ANY]] = [textsOf(call, 'ServiceNamespace'), textsOf(call, 'ResourceId')];
  const actions = own(SCALED, namespace);
  if (!actions) facts.undetermined(`scaling in ${namespace} may also need that service's own actions`);
  const resource = regionalArn(call.place, namespace, id.replace(/\/index\/.*/, ''));
  return [...needs(actions ?? [], [resource]), ...linkedRole(`${namespace}.application-autoscaling`)(call, facts)];
};

export const trackingAlarms: Rule = ({ place }) =>
  needs(
    ['cloudwatch:PutMetricAlarm', 'cloudwatch:DescribeAlarms', 'cloudwatch:DeleteAlarms'],
    [regionalArn(place, 'cloudwatch', 'alarm:TargetTracking-*')],
    OCCASIONAL,
  );

export const balancer: Rule[] = [
  linkedRole('elasticloadbalancing'),
  ({ place }) => needs(['ec2:GetSecurityGroupsForVpc'], [regionalArn(place, 'ec2', `vpc/${ANY}`)], OCCASIONAL),
  () => describes('AccountAttributes', 'Addresses', 'InternetGateways', 'SecurityGroups', 'Subnets', 'Vpcs'),
];
export const database: Rule[] = [linkedRole('rds'), managedPassword];

export const stackResources: Rule = (_, facts) => {
  facts.undetermined("the policy lacks what the stack's own resources need, unless the stack has a role of its own");
  return [];
};

export const logDelivery: Rule = (call) =>
  has(call, 'AccessLogSettings') || textsOf(call, 'LogDestinationType').includes('s3')
    ? needs(
        [
          'CreateLogDelivery',
          'GetLogDelivery',
          'UpdateLogDelivery',
          'DeleteLogDelivery',
          'ListLogDeliveries',
          'PutResourcePolicy',
          'DescribeResourcePolicies',
          'DescribeLogGroups',
        ].map((name) => `logs:${name}`),
        [ANY],
      )
    : [];
