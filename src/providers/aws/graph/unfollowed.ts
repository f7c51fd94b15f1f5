import { words } from '../../../base/text.ts';
import { effectOf } from '../command/effects.ts';
import type { Parsed } from '../command/parse.ts';

// The graph follows what a plan adds. After any other change to a resource, it no longer knows that resource's settings.

const ALTERING_VERBS = words(
  'replace detach disassociate revoke remove delete deregister modify update set reset import reimport restore',
);

/** These alter a resource, but the rules read them, or they touch nothing that the rules read. */
const FOLLOWED = new Set([
  'ec2 modify-vpc-attribute',
  'ec2 modify-subnet-attribute',
  'ec2 modify-instance-metadata-options',
  'ec2 revoke-security-group-egress',
  'elbv2 modify-load-balancer-attributes',
  'elbv2 modify-target-group-attributes',
  'iam update-assume-role-policy',
  'lambda update-function-code',
  'sqs set-queue-attributes',
  'sns set-topic-attributes',
  'sns set-subscription-attributes',
  'dynamodb update-time-to-live',
  'dynamodb update-continuous-backups',
  'apigateway update-stage',
  'apigatewayv2 update-stage',
]);

/** These alter a resource, though their verbs do not say so. */
const NOT_FOLLOWED = new Set([
  'ec2 create-launch-template-version',
  'ec2 attach-network-interface',
  'ec2 associate-iam-instance-profile',
  'ec2 enable-vgw-route-propagation',
  'iam create-policy-version',
  'apigateway put-rest-api',
  'sqs add-permission',
  'sns add-permission',
  's3api put-bucket-acl',
  's3api put-bucket-notification',
]);

export function isFollowed(parsed: Parsed): boolean {
  const { title, service, operation } = parsed;
  if (FOLLOWED.has(title)) return true;
  const isAltering = ALTERING_VERBS.some((verb) => operation.startsWith(`${verb}-`));
  return !(isAltering || NOT_FOLLOWED.has(title) || service === 'cloudformation' || effectOf(parsed) === 'destroy');
}
