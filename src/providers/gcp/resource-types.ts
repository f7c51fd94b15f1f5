import type { Target } from '../../base/events.ts';
import { dig } from '../../base/json.ts';
import { words } from '../../base/text.ts';
import type { Grammar } from '../cli-provider/grammar.ts';
import { argsOf, groupOf, isOn, type Line, textIn, verbOf, without } from '../cli-provider/line.ts';
import { type CliResource, plainResource } from '../cli-provider/resource.ts';
import { type ResourceType, resourceIn } from '../cli-provider/resource-types.ts';
import { plainTitle } from './effects.ts';
import { withRoleProject } from './project.ts';

const CONTAINER = 'spec.template.spec.containers[0]';
const SQL_INSTANCE = { group: 'sql instances', flag: 'instance' };

const typesIn = (project: string): Record<string, ResourceType> => ({
  'pubsub topics': {
    settings: {
      'message-retention-duration': 'messageRetentionDuration',
      'topic-encryption-key': 'kmsKeyName',
      schema: 'schemaSettings.schema',
    },
  },
  'pubsub subscriptions': {
    fixed: ['topic', 'topic-project', 'message-filter', 'enable-message-ordering'],
    defaults: { 'ack-deadline': '10', 'message-retention-duration': '7d', 'push-endpoint': '' },
    settings: {
      topic: 'topic',
      'ack-deadline': 'ackDeadlineSeconds',
      'push-endpoint': 'pushConfig.pushEndpoint',
      'message-filter': 'filter',
      'message-retention-duration': 'messageRetentionDuration',
      'retain-acked-messages': 'retainAckedMessages',
      'dead-letter-topic': 'deadLetterPolicy.deadLetterTopic',
      'max-delivery-attempts': 'deadLetterPolicy.maxDeliveryAttempts',
      'enable-message-ordering': 'enableMessageOrdering',
      'min-retry-delay': 'retryPolicy.minimumBackoff',
      'max-retry-delay': 'retryPolicy.maximumBackoff',
    },
  },
  'storage buckets': {
    fixed: ['placement', 'enable-hierarchical-namespace'],
    defaults: { 'default-storage-class': 'STANDARD' },
    settings: {
      location: 'location',
      'default-storage-class': 'default_storage_class',
      versioning: 'versioning_enabled',
      'uniform-bucket-level-access': 'uniform_bucket_level_access',
    },
    watch: ['public_access_prevention', 'lifecycle_config', 'cors_config'],
    refine: ({ positionals: [url = ''] }) => ({
      remove: () => ({ commands: [['storage', 'rm', url, '--recursive']] }),
      contents: () => ({
        are: 'data',
        read: ['storage', 'objects', 'list', `${url.replace(/\/$/, '')}/*`, '--limit=100'],
        pick: '[].name',
      }),
    }),
  },
  'iam service-accounts': {
    defaults: { 'display-name': '', description: '' },
    settings: { 'display-name': 'displayName', description: 'description' },
    watch: ['disabled'],
    name: (name) => (/@|^\d+$/.test(name) ? name : `${name}@${project}.iam.gserviceaccount.com`),
  },
  'iam roles': {
    settings: { title: 'title', description: 'description', permissions: 'includedPermissions', stage: 'stage' },
    // A deleted role can still be described for some days.
    refine: () => ({ pick: '[@][?!deleted]' }),
  },
  secrets: { watch: ['replication'], ignore: ['replication-policy'] },
  'artifacts repositories': {
    fixed: ['repository-format'],
    settings: { 'repository-format': 'format', description: 'description' },
  },
  'compute networks': {
    settings: {
      'subnet-mode': 'x_gcloud_subnet_mode',
      'bgp-routing-mode': 'routingConfig.routingMode',
      mtu: 'mtu',
      description: 'description',
    },
  },
  'compute networks subnets': {
    fixed: ['network'],
    settings: {
      network: 'network',
      range: 'ipCidrRange',
      'enable-private-ip-google-access': 'privateIpGoogleAccess',
      description: 'description',
    },
  },
  'compute firewall-rules': {
    fixed: ['network', 'direction', 'action'],
    defaults: { priority: '1000', description: '', 'target-tags': '', 'source-tags': '' },
    settings: {
      network: 'network',
      'source-ranges': 'sourceRanges',
      'target-tags': 'targetTags',
      'source-tags': 'sourceTags',
      priority: 'priority',
      direction: 'direction',
      disabled: 'disabled',
      description: 'description',
      allow: "allowed[].join(':',[IPProtocol,ports&&join(join('',[',',IPProtocol,':']),ports)][?@])",
    },
    watch: ['denied'],
  },
  'compute addresses': {
    settings: { addresses: 'address', 'network-tier': 'networkTier', description: 'description' },
  },
  'compute disks': { settings: { type: 'type' }, watch: ['sizeGb'] },
  'compute routers': { settings: { network: 'network', asn: 'bgp.asn' } },
  'compute instances': {
    settings: {
      'machine-type': 'machineType',
      tags: 'tags.items',
      'service-account': 'serviceAccounts[0].email',
      'deletion-protection': 'deletionProtection',
    },
  },
  'sql instances': {
    update: 'patch',
    holdsData: { backupFlag: 'enable-final-backup' },
    settings: {
      'database-version': 'databaseVersion',
      tier: 'settings.tier',
      region: 'region',
      'availability-type': 'settings.availabilityType',
      'authorized-networks': 'settings.ipConfiguration.authorizedNetworks[].value',
    },
  },
  'sql users': { parent: SQL_INSTANCE },
  'spanner instances': { holdsData: {} },
  'spanner databases': { holdsData: {}, parent: { group: 'spanner instances', flag: 'instance' } },
  'bigtable instances': { holdsData: {} },
  'firestore databases': { holdsData: {} },
  'filestore instances': { holdsData: {} },
  'sql databases': { parent: SQL_INSTANCE, holdsData: {}, settings: { charset: 'charset', collation: 'collation' } },
  'container clusters': {
    settings: { network: 'network', 'release-channel': 'releaseChannel.channel' },
    watch: ['masterAuthorizedNetworksConfig'],
  },
  'redis instances': { settings: { size: 'memorySizeGb', tier: 'tier' } },
  'dns managed-zones': {
    fixed: ['dns-name', 'visibility'],
    settings: { 'dns-name': 'dnsName', description: 'description', visibility: 'visibility' },
  },
  'dns record-sets': { isUpdatedWhole: true, settings: { ttl: 'ttl', rrdatas: 'rrdatas' } },
  'run services': {
    put: 'deploy',
    variables: `${CONTAINER}.env[?value]`,
    settings: {
      image: `${CONTAINER}.image`,
      port: `${CONTAINER}.ports[0].containerPort`,
      memory: `${CONTAINER}.resources.limits.memory`,
      'service-account': 'spec.template.spec.serviceAccountName',
    },
  },
  functions: {
    put: 'deploy',
    variables: 'serviceConfig.environmentVariables || environmentVariables',
    watch: ['buildConfig.runtime', 'buildConfig.entryPoint', 'serviceConfig.availableMemory'],
  },
});

const ID = `[id, uid, uniqueId, metadata.uid, createTime, creation_time, name][?@] | [:1]`;

// Commands that are a group's create or update by another name.
const USUAL: [RegExp, string][] = [
  [/\brun deploy$/, 'run services deploy'],
  [/ create(-auto| (https?2?|tcp|ssl|grpc|pubsub|app-engine))$/, ' create'],
  [/ patch$/, ' update'],
];

export function resourceOf(line: Line, { account }: Target, grammar: Grammar): CliResource | undefined {
  const title = plainTitle(line);
  if (title.endsWith(' add-iam-policy-binding')) return binding(line);
  if (title === 'services enable') return services(line);
  if (title === 'secrets versions add') return version(line);
  const conventions = {
    grammar,
    types: typesIn(account),
    show: 'describe',
    onExisting: 'fails',
    id: ID,
    settings: { labels: 'labels' },
    accountFlag: 'project',
  } as const;
  const removesBucket =
    title === 'storage rm' && isOn(line, 'recursive') && /^gs:\/\/[^/*]+\/?$/.test(`${line.positionals}`);
  const usual = removesBucket
    ? 'storage buckets delete'
    : USUAL.reduce((text, [form, plain]) => text.replace(form, plain), line.title);
  return resourceIn({ ...withRoleProject(line, account), title: usual }, conventions);
}

function binding(line: Line): CliResource | undefined {
  const [member, role] = [textIn(line, 'member'), textIn(line, 'role')];
  if (!/^(none)?$/i.test(textIn(line, 'condition') ?? '') || textIn(line, 'condition-from-file')) return undefined;
  const bare = without(line, words('format quiet'));
  const find = argsOf({ ...without(bare, words('member role condition')), title: `${groupOf(line)} get-iam-policy` });
  return plainResource({
    noun: 'policy binding',
    key: [...find, member, role].join(' '),
    find,
    pick: 'bindings',
    matches: (found) => found.role === role && !found.condition && dig(found, 'members').includes(member ?? ''),
    id: 'role',
    remove: () => ({ commands: [argsOf({ ...bare, title: `${groupOf(line)} remove-${verbOf(line).slice(4)}` })] }),
  });
}

function services({ positionals }: Line): CliResource {
  const name = (service: string): string => `config.name=='${service.replace(/[^\w.-]/g, '')}'`;
  return plainResource({
    noun: 'API',
    key: `services ${positionals}`,
    find: words('services list --enabled'),
    // One resource stands for the whole list, and is there only when all of it is.
    pick: `[{on: [?${positionals.map(name).join(' || ')}].config.name}][?length(on) == \`${positionals.length}\`]`,
    id: 'sort(on)',
    remove: () => ({ commands: [], left: 'an API stays enabled, since other resources may have come to use it' }),
  });
}

function version(line: Line): CliResource {
  const [secret = ''] = line.positionals;
  const place = argsOf({ ...without(line, words('data-file format quiet')), title: '', positionals: [] }).slice(1);
  return plainResource({
    noun: 'secret version',
    key: `secrets versions ${secret}`,
    alias: (id) => id,
    onExisting: 'duplicates',
    find: ['secrets', 'versions', 'list', secret, ...place],
    pick: "[?state != 'DESTROYED']",
    id: 'name',
    watched: ['state'],
    remove: ({ name }) => ({
      commands: [['secrets', 'versions', 'destroy', String(name).replace(/.*\//, ''), '--secret', secret, ...place]],
    }),
  });
}
