import { words } from '../../../../base/text.ts';

// The attributes that a new resource has. One that is not here is removed by an empty value.

export const QUEUE_DEFAULTS: Record<string, string> = {
  ...{ DelaySeconds: '0', MaximumMessageSize: '1048576', MessageRetentionPeriod: '345600', VisibilityTimeout: '30' },
  ...{ ReceiveMessageWaitTimeSeconds: '0', ContentBasedDeduplication: 'false', SqsManagedSseEnabled: 'true' },
  ...{ KmsDataKeyReusePeriodSeconds: '300', DeduplicationScope: 'queue', FifoThroughputLimit: 'perQueue' },
};

export const TOPIC_DEFAULTS: Record<string, string> = {
  ...{ TracingConfig: 'PassThrough', SignatureVersion: '1', ContentBasedDeduplication: 'false' },
  ArchivePolicy: '{}',
};

/** A topic always has a policy, and begins with this one. */
export const topicPolicy = (arn: string): string =>
  JSON.stringify({
    Version: '2008-10-17',
    Id: '__default_policy_ID',
    Statement: [
      {
        ...{ Sid: '__default_statement_ID', Effect: 'Allow', Principal: { AWS: '*' } },
        Action: words(`GetTopicAttributes SetTopicAttributes AddPermission RemovePermission DeleteTopic Subscribe
          ListSubscriptionsByTopic Publish`).map((action) => `SNS:${action}`),
        Resource: arn,
        Condition: { StringEquals: { 'AWS:SourceOwner': arn.split(':')[4] } },
      },
    ],
  });

export const BALANCER_DEFAULTS: Record<string, string> = {
  'access_logs.s3.enabled': 'false',
  'client_keep_alive.seconds': '3600',
  'connection_logs.s3.enabled': 'false',
  'deletion_protection.enabled': 'false',
  'dns_record.client_routing_policy': 'any_availability_zone',
  'idle_timeout.timeout_seconds': '60',
  // That of a network load balancer. An application load balancer always has it on.
  'load_balancing.cross_zone.enabled': 'false',
  'routing.http.desync_mitigation_mode': 'defensive',
  'routing.http.drop_invalid_header_fields.enabled': 'false',
  'routing.http.preserve_host_header.enabled': 'false',
  'routing.http.x_amzn_tls_version_and_cipher_suite.enabled': 'false',
  'routing.http.xff_client_port.enabled': 'false',
  'routing.http.xff_header_processing.mode': 'append',
  'routing.http2.enabled': 'true',
  'waf.fail_open.enabled': 'false',
  'zonal_shift.config.enabled': 'false',
};

export const TARGET_GROUP_DEFAULTS: Record<string, string> = {
  'deregistration_delay.connection_termination.enabled': 'false',
  'deregistration_delay.timeout_seconds': '300',
  'lambda.multi_value_headers.enabled': 'false',
  'load_balancing.algorithm.anomaly_mitigation': 'off',
  'load_balancing.algorithm.type': 'round_robin',
  'load_balancing.cross_zone.enabled': 'use_load_balancer_configuration',
  'proxy_protocol_v2.enabled': 'false',
  'slow_start.duration_seconds': '0',
  'stickiness.app_cookie.duration_seconds': '86400',
  'stickiness.enabled': 'false',
  'stickiness.lb_cookie.duration_seconds': '86400',
  // That of an HTTP group. A TCP group has only one type, so no step changes it.
  'stickiness.type': 'lb_cookie',
};
