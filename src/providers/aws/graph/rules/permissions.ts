import { stringsIn } from '../../../../base/json.ts';
import { warning } from '../../../cloud.ts';
import { addStep, type GraphFinding, type GraphRule, the } from '../finding.ts';
import type { Graph, Resource } from '../graph.ts';
import { type Decision, evaluate, type Request } from '../policy/evaluate.ts';
import { grantsOn, policyAt, resourcePolicies, rolePolicies, trustPolicies } from '../policy/policies.ts';
import type { TypeName } from '../types.ts';
import { parseArn, textAt } from '../values.ts';
import { deliveryActions, resourceWithArn } from '../wiring/actions.ts';
import { type RoleNeed, roleNeedsOf } from '../wiring/role-needs.ts';
import { roleUses } from '../wiring/role-uses.ts';
import { type Trigger, triggersOf } from '../wiring/triggers.ts';

// Each role is trusted by its service and allows what its wiring needs, and each trigger may call its target.

const isRefused = (decision: Decision): boolean => decision === 'denied' || decision === 'not allowed';

/** Undefined if any of the actions is allowed, or may be. */
function refusalOf(actions: string[], decide: (action: string) => Decision): Decision | undefined {
  const decisions = actions.map(decide);
  return decisions.length > 0 && decisions.every(isRefused) ? decisions[0] : undefined;
}

const MOVE_UP = 'AWS tries that permission in this step, so move up the later step that grants it';
const REMOVE_DENY = 'a Deny statement covers it: narrow that statement';

export const trust: GraphRule = (graph) =>
  roleUses(graph).flatMap(({ at, role, service }) => {
    const context = { 'aws:sourceaccount': graph.place.account };
    const request = { principal: service, action: 'sts:AssumeRole', resource: role.arn, context };
    if (!isRefused(evaluate(request, { identity: [], resource: trustPolicies(graph, role) }))) return [];
    const fix = `let its trust policy allow sts:AssumeRole to the service ${service}`;
    return {
      at,
      issue: warning('graph/not-trusted', `${the(role)} does not trust ${service}, which has to assume it`, fix),
    };
  });

const shown = (resource: string): string => resource.replaceAll('<ANY>', '*');

function roleFix({ managed, actions, resource }: RoleNeed, role: Resource, graph: Graph): string {
  const wouldAllow = ({ made }: Resource): boolean =>
    !refusalOf(actions, (action) =>
      evaluate(
        { principal: role.arn, action, resource },
        { identity: [policyAt(made, 'policy-document')], resource: [] },
      ),
    );
  const unattached = graph.created('policy').find((policy) => graph.users(policy).length === 0 && wouldAllow(policy));
  const name = `--role-name ${role.name}`;
  if (unattached) return addStep(`iam attach-role-policy ${name} --policy-arn ${unattached.handle}`);
  const inline = `iam put-role-policy ${name}, allowing ${actions[0]} on ${shown(resource)}`;
  return addStep(managed ? `iam attach-role-policy ${name} with ${managed}, or iam put-role-policy` : inline);
}

function checkNeed(graph: Graph, need: RoleNeed): GraphFinding[] {
  if (need.role === undefined && need.roleSetting && need.actions.length > 0)
    return [
      {
        at: need.at,
        issue: warning(
          'graph/not-allowed',
          `it has no role with which to ${need.purpose}`,
          `give it ${need.roleSetting}`,
        ),
      },
    ];
  const role = need.actions.length > 0 ? graph.find('role', need.role) : undefined;
  if (!role) return [];
  const refusalAt = (index: number, target: Resource | undefined): Decision | undefined => {
    const policies = {
      identity: rolePolicies(graph, role, index),
      resource: target ? resourcePolicies(graph, target, index) : [],
    };
    return refusalOf(need.actions, (action) =>
      evaluate({ principal: role.arn, action, resource: need.resource }, policies),
    );
  };
  const index = need.isTriedAtOnce ? need.at.index : Infinity;
  // The resource's own policy is read only if the role's do not settle it.
  const target = refusalAt(index, undefined) && resourceWithArn(graph, need.resource.replace(/<ANY>$/, ''));
  const refusal = refusalAt(index, target || undefined);
  if (!refusal) return [];
  const isLate = !refusalAt(Infinity, target || undefined);
  const fix = isLate ? MOVE_UP : refusal === 'denied' ? REMOVE_DENY : roleFix(need, role, graph);
  return [
    {
      at: need.at,
      issue: warning('graph/not-allowed', `${the(role)} may not ${need.purpose} (${need.actions[0]})`, fix),
    },
  ];
}

/** The step that lets a service call a resource of each type. */
const GRANT_STEPS: Partial<Record<TypeName, (target: Resource, service: string, source: string) => string>> = {
  function: ({ name }, service, source) =>
    `lambda add-permission --function-name ${name} --action lambda:InvokeFunction --principal ${service} --source-arn ${source}`,
  queue: ({ name }, service) => `sqs set-queue-attributes, with a Policy that lets ${service} send to ${name}`,
  topic: ({ name }, service) => `sns set-topic-attributes, with a Policy that lets ${service} publish to ${name}`,
  bucket: ({ name }, service) => `s3api put-bucket-policy --bucket ${name}, with a policy for ${service}`,
};

// These targets have no policy of their own that could let a rule in.
const NEEDS_ROLE = ['states', 'kinesis', 'firehose', 'codebuild'];

function checkTrigger(graph: Graph, trigger: Trigger): GraphFinding[] {
  const { at, sourceArn, source, role, actions = deliveryActions(trigger.target), isTriedAtOnce } = trigger;
  if (role !== undefined)
    return checkNeed(graph, { at, role, purpose: 'call its target', actions, resource: trigger.target, isTriedAtOnce });
  if (trigger.service === 'events' && NEEDS_ROLE.includes(parseArn(trigger.target)?.service ?? ''))
    return checkNeed(graph, {
      at,
      role,
      roleSetting: 'a RoleArn in the target',
      purpose: 'call its target',
      actions,
      resource: trigger.target,
    });
  const target = resourceWithArn(graph, trigger.target);
  const grantStep = target && GRANT_STEPS[target.type];
  if (!target || !grantStep) return [];
  const principal = `${trigger.service}.amazonaws.com`;
  const context: Request['context'] = sourceArn === undefined ? {} : { 'aws:sourcearn': sourceArn };
  // The ARN may be written in another way than the one that the policy has.
  const resource = target.type === 'bucket' || trigger.target.split(':').length > 7 ? trigger.target : target.arn;
  const refusalAt = (index: number): Decision | undefined =>
    refusalOf(actions, (action) =>
      evaluate(
        { principal, action, resource, context },
        { identity: [], resource: resourcePolicies(graph, target, index) },
      ),
    );
  const refusal = refusalAt(isTriedAtOnce ? at.index : Infinity);
  if (!refusal) return [];
  const pattern = sourceArn?.replace(/\/<(STAGE|ANY)>.*/, '/*') ?? '…';
  const fix = !refusalAt(Infinity)
    ? MOVE_UP
    : refusal === 'denied'
      ? REMOVE_DENY
      : addStep(grantStep(target, principal, pattern));
  const who = source ? the(source) : principal;
  return [
    {
      at,
      issue: warning(
        'graph/not-allowed',
        `${who} may not ${target.type === 'function' ? 'invoke' : 'use'} ${the(target)} (${actions[0]})`,
        fix,
      ),
    },
  ];
}

/** One finding for each role and purpose is enough to act on. */
export const permissions: GraphRule = (graph) => {
  const reported = new Set<string>();
  const needs = roleNeedsOf(graph).flatMap((need) => {
    const key = `${need.role} ${need.purpose} ${need.resource} ${need.managed}`;
    const findings = reported.has(key) ? [] : checkNeed(graph, need);
    if (findings.length > 0) reported.add(key);
    return findings;
  });
  return [...needs, ...triggersOf(graph).flatMap((trigger) => checkTrigger(graph, trigger))];
};

/** The policy of a key that AWS manages cannot be changed, and lets no other service in. */
export const encryptedTargets: GraphRule = (graph) =>
  triggersOf(graph).flatMap(({ at, role, target, service }) => {
    const found = role === undefined ? (graph.peek('queue', target) ?? graph.peek('topic', target)) : undefined;
    const key = textAt(found?.params, 'attributes', 'KmsMasterKeyId');
    const fix = `use a key of your own whose policy allows ${service}.amazonaws.com${found?.type === 'queue' ? ', or SqsManagedSseEnabled' : ''}`;
    return found && key?.includes('alias/aws/')
      ? { at, issue: warning('graph/not-allowed', `${service} may not use ${key}, which encrypts ${the(found)}`, fix) }
      : [];
  });

/** A bucket's ARN does not cover its objects. */
export const objectActions: GraphRule = (graph) =>
  graph.titled('iam put-role-policy', 'iam create-policy').flatMap((at) => {
    const statements = (policyAt(at, 'policy-document') ?? []).filter(({ Effect }) => Effect === 'Allow');
    const isBucket = (arn: string): boolean => /^arn:[^:]+:s3:::[^/*]+$/.test(arn);
    return statements.flatMap(({ Action, Resource }) => {
      const [action, arns] = [
        stringsIn(Action).find((one) => /^s3:(Get|Put|Delete)Object$/.test(one)),
        stringsIn(Resource),
      ];
      const hasObjects = statements.some((other) =>
        stringsIn(other.Resource).some((arn) => arn.startsWith(`${arns[0]}/`)),
      );
      return action && arns.length > 0 && arns.every(isBucket) && !hasObjects
        ? {
            at,
            issue: warning(
              'graph/not-allowed',
              `${action} is allowed on a bucket, and not on its objects`,
              `add the resource ${arns[0]}/*`,
            ),
          }
        : [];
    });
  });

export const functionUrls: GraphRule = (graph) =>
  graph.titled('lambda create-function-url-config').flatMap((at) => {
    const target = textAt(at.params, 'auth-type') === 'NONE' ? graph.named('function', at, 'function-name') : undefined;
    if (!target || target.isUncertain) return [];
    const policies = { identity: [], resource: grantsOn(graph, target).map(({ policy }) => policy) };
    const request = { principal: '*', action: 'lambda:InvokeFunctionUrl', resource: `${target.arn}<ANY>` };
    const step = `lambda add-permission --function-name ${target.name} --action ${request.action} --principal '*' --function-url-auth-type NONE`;
    return isRefused(evaluate(request, policies))
      ? { at, issue: warning('graph/not-allowed', `nobody may call the URL of ${the(target)}`, addStep(step)) }
      : [];
  });
