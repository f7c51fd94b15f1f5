import { words } from '../../../base/text.ts';
import { effectOf } from '../command/effects.ts';
import type { Parsed } from '../command/parse.ts';

// The graph follows what a plan adds. After any other change to a resource, it no longer knows that resource's settings.

const REMOVING_VERBS = words(
  'replace detach disassociate revoke remove delete deregister reset import reimport restore',
);
const SETTING_VERBS = words('modify update set');

/** A change of settings matters if one of its flags has a word of these. */
const WORDS_THAT_MATTER = new Set(
  words(
    'security groups subnet subnets vpc network port publicly role policy target targets actions task launch new attribute patch auto endpoint add remove',
  ),
);

/** These alter a resource, but the rules read them, or they touch nothing that the rules read. */
const FOLLOWED = new Set([
  'ec2 modify-vpc-attribute',
  'ec2 modify-subnet-attribute',
  'ec2 revoke-security-group-egress',
  'elbv2 modify-target-group-attributes',
  'iam update-assume-role-policy',
  'sqs set-queue-attributes',
  'sns set-topic-attributes',
  'sns set-subscription-attributes',
  'apigateway update-stage',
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
  const [verb = ''] = operation.split('-');
  const matters = Object.keys(parsed.params).some((flag) =>
    flag.split('-').some((word) => WORDS_THAT_MATTER.has(word)),
  );
  const isAltering = REMOVING_VERBS.includes(verb) || (SETTING_VERBS.includes(verb) && matters);
  return !(isAltering || NOT_FOLLOWED.has(title) || service === 'cloudformation' || effectOf(parsed) === 'destroy');
}
