import type { Json } from '../../../../base/json.ts';
import type { Change, Graph, Resource } from '../graph.ts';
import { textAt, textsAt, valuesAt } from '../values.ts';

// From a load balancer, through its listeners and target groups, to its targets.

export const listenersOf = (graph: Graph, balancer: Resource): Resource[] =>
  graph.children(balancer, 'listener', 'load-balancer-arn');

const groupArnsIn = (actions: Json[]): string[] => [
  ...textsAt(actions, 'TargetGroupArn'),
  ...textsAt(actions, 'ForwardConfig', 'TargetGroups', 'TargetGroupArn'),
];

export interface Forwarding {
  at: Change;
  balancer: Resource | undefined;
  group: Resource;
}

export function forwardings(graph: Graph): Forwarding[] {
  return graph.titled('elbv2 create-listener', 'elbv2 create-rule').flatMap((at) => {
    const listener = at.title === 'elbv2 create-rule' ? graph.named('listener', at, 'listener-arn')?.made : at;
    const balancer = listener && graph.named('load balancer', listener, 'load-balancer-arn');
    return groupArnsIn([...valuesAt(at.params, 'default-actions'), ...valuesAt(at.params, 'actions')])
      .flatMap((arn) => graph.find('target group', arn, at.region) ?? [])
      .map((group) => ({ at, balancer, group }));
  });
}

export interface Target {
  at: Change;
  /** Undefined for an address, or for something that is not known. */
  resource: Resource | undefined;
  /** NaN if it is not known. */
  port: number;
}

export function targetsOf(graph: Graph, group: Resource): Target[] {
  const portOr = (given: string | undefined): number => Number(given ?? textAt(group.params, 'port'));
  const type = textAt(group.params, 'target-type') === 'lambda' ? 'function' : 'instance';
  const registered = graph.about(group, 'elbv2 register-targets', 'target-group-arn').flatMap((at) =>
    valuesAt(at.params, 'targets').map((target) => ({
      at,
      resource: graph.find(type, textAt(target, 'Id'), at.region),
      port: portOr(textAt(target, 'Port')),
    })),
  );
  const scaled = [
    ...graph.about(group, 'autoscaling create-auto-scaling-group', 'target-group-arns'),
    ...graph.about(group, 'autoscaling attach-load-balancer-target-groups', 'target-group-arns'),
  ].map((at) => ({
    at,
    resource: graph.named('scaling group', at, 'auto-scaling-group-name'),
    port: portOr(undefined),
  }));
  // ECS registers each task with the port of its container.
  const served = graph.children(group, 'service', 'load-balancers', 'targetGroupArn').flatMap((resource) =>
    valuesAt(resource.params, 'load-balancers')
      .filter((entry) => graph.peek('target group', textAt(entry, 'targetGroupArn')) === group)
      .map((entry) => ({ at: resource.made, resource, port: portOr(textAt(entry, 'containerPort')) })),
  );
  return [...registered, ...scaled, ...served];
}
