import type { CreateTargetGroupInput } from '@aws-sdk/client-elastic-load-balancing-v2';
import { pick } from '../../../../resources/settings.ts';
import { asJson } from '../client.ts';
import { TAG_CALLS } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { tagsBy } from './edits.ts';

/** A new group's health check, which depends on what it sends traffic to. */
function healthCheckOf({
  Protocol = 'HTTP',
  ProtocolVersion,
  TargetType,
  HealthCheckProtocol: asked,
}: CreateTargetGroupInput): Partial<CreateTargetGroupInput> {
  const request =
    ProtocolVersion === 'GRPC'
      ? { HealthCheckPath: '/AWS.ALB/healthcheck', Matcher: { GrpcCode: '12' } }
      : { HealthCheckPath: '/', Matcher: { HttpCode: Protocol.startsWith('HTTP') ? '200' : '200-399' } };
  const common = { HealthCheckEnabled: TargetType !== 'lambda', HealthyThresholdCount: 5, UnhealthyThresholdCount: 2 };
  if (TargetType === 'lambda')
    return { ...common, ...request, HealthCheckIntervalSeconds: 35, HealthCheckTimeoutSeconds: 30 };
  const HealthCheckProtocol = asked ?? (Protocol.startsWith('HTTP') ? 'HTTP' : 'TCP');
  return {
    ...{ ...common, HealthCheckProtocol, HealthCheckPort: 'traffic-port' },
    ...(HealthCheckProtocol !== 'TCP' && request),
    HealthCheckIntervalSeconds: Protocol === 'GENEVE' ? 10 : 30,
    HealthCheckTimeoutSeconds: Protocol.startsWith('HTTP') || Protocol === 'GENEVE' ? 5 : 10,
  };
}

export const LOAD_BALANCERS = [
  updatable('elbv2', 'createLoadBalancer', {
    cloudFormation: 'AWS::ElasticLoadBalancingV2::LoadBalancer',
    replacedBy: ['Type', 'Scheme'],
    implied: { Type: 'application', Scheme: 'internet-facing' },
    inPlace: [
      {
        members: ['Subnets', 'SubnetMappings'],
        handlesDropped: true,
        steps: (aws, { id: LoadBalancerArn, request: { Subnets, SubnetMappings } }) => [
          aws.step('setSubnets', { LoadBalancerArn, Subnets, SubnetMappings }),
        ],
      },
      {
        members: ['SecurityGroups'],
        steps: (aws, { id: LoadBalancerArn, target: { SecurityGroups } }) => [
          aws.step('setSecurityGroups', { LoadBalancerArn, SecurityGroups }),
        ],
      },
      {
        defaults: { IpAddressType: 'ipv4' },
        steps: (aws, { id: LoadBalancerArn, target: { IpAddressType } }) => [
          aws.step('setIpAddressType', { LoadBalancerArn, IpAddressType }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.elbv2, 'LoadBalancerArn'),
  }),
  updatable('elbv2', 'createTargetGroup', {
    cloudFormation: 'AWS::ElasticLoadBalancingV2::TargetGroup',
    replacedBy: ['Port', 'Protocol', 'ProtocolVersion', 'VpcId', 'TargetType', 'IpAddressType'],
    implied: { ProtocolVersion: 'HTTP1', TargetType: 'instance', IpAddressType: 'ipv4' },
    inPlace: [
      {
        members: [
          ...(['HealthCheckEnabled', 'HealthCheckProtocol', 'HealthCheckPort', 'HealthCheckPath', 'Matcher'] as const),
          ...(['HealthCheckIntervalSeconds', 'HealthCheckTimeoutSeconds'] as const),
          ...(['HealthyThresholdCount', 'UnhealthyThresholdCount'] as const),
        ],
        handlesDropped: true,
        steps: (aws, { id: TargetGroupArn, whole, target, changed }) => [
          aws.step('modifyTargetGroup', { ...pick(asJson(healthCheckOf(whole)), changed), ...target, TargetGroupArn }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.elbv2, 'TargetGroupArn'),
  }),
  updatable('elbv2', 'createListener', {
    cloudFormation: 'AWS::ElasticLoadBalancingV2::Listener',
    inPlace: [
      {
        members: ['Port', 'Protocol', 'DefaultActions', 'Certificates'],
        defaults: {
          SslPolicy: 'ELBSecurityPolicy-2016-08',
          AlpnPolicy: ['None'],
          MutualAuthentication: { Mode: 'off' },
        },
        handlesDropped: true,
        steps(aws, { id: ListenerArn, whole, target }) {
          // A listener that stops using TLS loses these by itself, and may not be given them.
          const { SslPolicy, AlpnPolicy, MutualAuthentication, Certificates, ...plain } = target;
          const isSecure = whole.Protocol === 'HTTPS' || whole.Protocol === 'TLS';
          return [aws.step('modifyListener', { ...(isSecure ? target : plain), ListenerArn })];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.elbv2, 'ListenerArn'),
  }),
  updatable('elbv2', 'createRule', {
    cloudFormation: 'AWS::ElasticLoadBalancingV2::ListenerRule',
    inPlace: [
      {
        members: ['Conditions', 'Actions'],
        defaults: { Transforms: [] },
        // A description has each condition in two forms, and a call may give only one.
        steps: (aws, { id: RuleArn, request: { Conditions }, target: { Actions, Transforms }, changed }) => [
          aws.step('modifyRule', {
            ...{ RuleArn, Actions, Conditions: changed.includes('Conditions') ? Conditions : undefined },
            ...(Transforms?.length === 0 ? { ResetTransforms: true } : { Transforms }),
          }),
        ],
      },
      {
        members: ['Priority'],
        steps: (aws, { id: RuleArn, target: { Priority } }) => [
          aws.step('setRulePriorities', { RulePriorities: [{ RuleArn, Priority }] }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.elbv2, 'RuleArn'),
  }),
];
