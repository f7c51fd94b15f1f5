import { type Json, own, stringsIn } from '../../../base/json.ts';
import { matchesGlob } from '../../../base/text.ts';
import {
  ANY,
  type ApiCall,
  iamArn,
  isArn,
  lastPart,
  type Need,
  needs,
  type PlanFacts,
  textsAt,
  textsOf,
  textsUnder,
  valuesAt,
} from './api-call.ts';
import { arnOf } from './arns.ts';

/** By command or else by service, whom its roles are passed to. A service that is not here gets no condition. */
const PASSED_TO: Record<string, string[]> = {
  'ec2 create-flow-logs': ['vpc-flow-logs'],
  'ecs create-service': ['ecs', 'ecs-tasks'],
  'ecs update-service': ['ecs', 'ecs-tasks'],
  'eks create-nodegroup': ['eks', 'ec2'],
  'eks create-fargate-profile': ['eks', 'eks-fargate-pods'],
  'eks create-addon': ['eks', 'pods.eks'],
  'eks create-pod-identity-association': ['pods.eks'],
  'autoscaling put-lifecycle-hook': ['autoscaling'],
  'iam add-role-to-instance-profile': ['ec2'],
  apigateway: ['apigateway'],
  autoscaling: ['ec2'],
  backup: ['backup'],
  cloudformation: ['cloudformation'],
  cloudtrail: ['cloudtrail'],
  codebuild: ['codebuild'],
  codepipeline: ['codepipeline'],
  ec2: ['ec2'],
  ecs: ['ecs-tasks'],
  eks: ['eks'],
  events: ['events'],
  firehose: ['firehose'],
  glue: ['glue'],
  lambda: ['lambda'],
  pipes: ['pipes'],
  rds: ['rds', 'monitoring.rds'],
  s3: ['s3'],
  scheduler: ['scheduler'],
  sns: ['sns'],
  states: ['states'],
};

const ROLE_ENDINGS = ['role', 'rolearn', 'rolename', 'credentials', 'credentialsarn', 'permissionarn'];

const holdsRole = (member: string): boolean => ROLE_ENDINGS.some((ending) => member.toLowerCase().endsWith(ending));

/** Whether two patterns may be of one name. */
const mayBeSame = (one: string, other: string): boolean => matchesGlob(one, other) || matchesGlob(other, one);

/** The ARN of a role. That of one with a path is known only if the plan makes it. */
function roleArn(role: string, call: ApiCall, { earlier }: PlanFacts): string {
  if (isArn(role)) return role;
  const made = earlier.find((one) => one.title === 'iam create-role' && textsOf(one, 'RoleName').includes(role));
  return (made && arnOf(made)) ?? iamArn(call.place, `role/${role}`);
}

function rolesOfProfiles(holder: Json, facts: PlanFacts): string[] {
  return valuesAt(holder, 'IamInstanceProfile')
    .flatMap(stringsIn)
    .map(lastPart)
    .flatMap((profile) => {
      const added = facts.earlier.filter(
        (one) =>
          one.title === 'iam add-role-to-instance-profile' &&
          mayBeSame(textsOf(one, 'InstanceProfileName')[0] ?? '', profile),
      );
      if (added.length === 0)
        facts.undetermined(`iam:PassRole is left out for the role of the instance profile ${profile}`);
      return added.flatMap((one) => textsOf(one, 'RoleName'));
    });
}

/** The data of the plan's launch templates that a call may use. Undefined if it uses none. */
export function launchTemplatesOf(call: ApiCall, earlier: ApiCall[]): Json[] | undefined {
  if (call.service === 'ec2' && call.operation !== 'RunInstances') return undefined;
  const [name] = textsUnder(call.request, (member) => member === 'LaunchTemplateName');
  const [id] = textsUnder(call.request, (member) => member === 'LaunchTemplateId');
  if (name === undefined && id === undefined) return undefined;
  const isUsed = (one: ApiCall): boolean =>
    name === undefined ? id?.includes(ANY) === true : mayBeSame(textsOf(one, 'LaunchTemplateName')[0] ?? ANY, name);
  return earlier.filter(isUsed).flatMap((one) => valuesAt(one.request, 'LaunchTemplateData'));
}

function rolesOfTemplates(call: ApiCall, facts: PlanFacts): string[] {
  const templates = launchTemplatesOf(call, facts.earlier);
  if (templates?.length === 0)
    facts.undetermined('its launch template is not in the plan, so any role or tags in that are left out');
  return (templates ?? []).flatMap((data) => rolesOfProfiles(data, facts));
}

/** To run a task is to pass the roles of its definition. */
function rolesOfTaskDefinition(call: ApiCall, facts: PlanFacts): string[] {
  const [given] =
    call.prefix === 'ecs' && /^(Create|Update|Run|Start)/.test(call.operation) ? textsOf(call, 'taskDefinition') : [];
  if (given === undefined) return [];
  const [family = ''] = given.replace(/.*\//, '').split(':');
  const registered = facts.earlier.filter(
    (one) => one.title === 'ecs register-task-definition' && mayBeSame(textsOf(one, 'family')[0] ?? '', family),
  );
  if (registered.length === 0)
    facts.undetermined(`iam:PassRole is left out for any roles of the task definition ${family}`);
  return registered.flatMap((one) => textsOf(one, 'taskRoleArn', 'executionRoleArn'));
}

function rolesNamedBy(call: ApiCall): string[] {
  if (call.title === 'iam add-role-to-instance-profile') return textsOf(call, 'RoleName');
  if (['iam', 'sts'].includes(call.prefix)) return [];
  const isRole = (text: string): boolean => !isArn(text) || text.includes(':role/');
  return [
    ...textsUnder(call.request, holdsRole),
    ...textsAt(call.request, 'Roles', 'authenticated'),
    ...textsAt(call.request, 'Roles', 'unauthenticated'),
  ].filter(isRole);
}

export function passRoleNeeds(call: ApiCall, facts: PlanFacts): Need[] {
  if (/^(Describe|Get|List)/.test(call.operation)) return [];
  const roles = [
    ...rolesNamedBy(call),
    ...rolesOfProfiles(call.request, facts),
    ...rolesOfTemplates(call, facts),
    ...rolesOfTaskDefinition(call, facts),
  ];
  if (roles.some((role) => lastPart(role) === ANY))
    facts.undetermined('the role that it passes is not known, so iam:PassRole is on every role');
  const services = own(PASSED_TO, call.title) ?? own(PASSED_TO, call.prefix);
  const domains = call.place.partition === 'aws-cn' ? ['amazonaws.com', 'amazonaws.com.cn'] : ['amazonaws.com'];
  const values = services?.flatMap((service) => domains.map((domain) => `${service}.${domain}`));
  const arns = roles.map((role) => roleArn(role, call, facts));
  return needs(['iam:PassRole'], arns, values && { condition: { key: 'iam:PassedToService', values } });
}
