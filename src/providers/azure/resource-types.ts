import type { JsonObject } from '../../base/json.ts';
import type { Grammar } from '../cli-provider/grammar.ts';
import { type Line, optionIn, textIn } from '../cli-provider/line.ts';
import { type CliResource, plainResource } from '../cli-provider/resource.ts';
import { type ResourceType, resourceIn } from '../cli-provider/resource-types.ts';

/** These commands put the resource under a name of their own in their reply. */
export const WRAPPERS: Record<string, string> = {
  'network vnet create': 'newVNet',
  'network nsg create': 'NewNSG',
  'network nic create': 'NewNIC',
  'network public-ip create': 'publicIp',
  'network lb create': 'loadBalancer',
};

/** A storage account keeps its tier, and whether it is spread over zones. */
const storageClassOf = (sku: string): string => [/^premium/i.test(sku), /zrs$/i.test(sku)].join();

const TYPES: Record<string, ResourceType> = {
  group: {
    refine: (line) => ({
      contents: () => ({
        are: 'parts',
        read: ['resource', 'list', '--resource-group', textIn(line, 'name') ?? ''],
        pick: '[].name',
      }),
    }),
  },
  'network vnet': {
    defaults: { 'address-prefixes': '10.0.0.0/16', 'dns-servers': 'null' },
    settings: { 'address-prefixes': 'addressSpace.addressPrefixes', 'dns-servers': 'dhcpOptions.dnsServers' },
  },
  'network vnet subnet': {
    // To these commands, null means none.
    defaults: { nsg: 'null', 'network-security-group': 'null', 'route-table': 'null', 'nat-gateway': 'null' },
    parent: { group: 'network vnet', flag: 'vnet-name' },
    settings: {
      'address-prefixes': 'addressPrefix',
      'network-security-group': 'networkSecurityGroup.id',
      'route-table': 'routeTable.id',
    },
  },
  'network nsg rule': {
    defaults: {
      access: 'Allow',
      direction: 'Inbound',
      protocol: '*',
      description: 'null',
      'source-address-prefixes': '*',
      'source-port-ranges': '*',
      'destination-address-prefixes': '*',
      'destination-port-ranges': '80',
    },
    parent: { group: 'network nsg', flag: 'nsg-name' },
    settings: {
      priority: 'priority',
      access: 'access',
      direction: 'direction',
      protocol: 'protocol',
      'source-address-prefixes': '[sourceAddressPrefix,sourceAddressPrefixes][]|[?@]',
      'destination-port-ranges': '[destinationPortRange,destinationPortRanges][]|[?@]',
    },
  },
  'network public-ip': {
    fixed: ['version', 'tier'],
    defaults: { version: 'IPv4', tier: 'Regional', 'idle-timeout': '4' },
    settings: {
      sku: 'sku.name',
      'allocation-method': 'publicIPAllocationMethod',
      'dns-name': 'dnsSettings.domainNameLabel',
    },
  },
  'storage account': {
    holds: 'all its blobs, files, queues and tables',
    fixed: ['kind', 'enable-hierarchical-namespace', 'enable-nfs-v3', 'require-infrastructure-encryption'],
    replacedWhen: { sku: (now, wanted) => storageClassOf(now) !== storageClassOf(wanted) },
    defaults: {
      kind: 'StorageV2',
      sku: 'Standard_RAGRS',
      'access-tier': 'Hot',
      'https-only': 'true',
      'allow-blob-public-access': 'false',
      'allow-shared-key-access': 'true',
      'public-network-access': 'Enabled',
      'enable-hierarchical-namespace': 'false',
    },
    settings: {
      sku: 'sku.name',
      kind: 'kind',
      'access-tier': 'accessTier',
      'min-tls-version': 'minimumTlsVersion',
      'https-only': 'enableHttpsTrafficOnly',
      'allow-blob-public-access': 'allowBlobPublicAccess',
      'public-network-access': 'publicNetworkAccess',
    },
  },
  'storage container-rm': {
    holds: 'all its blobs',
    defaults: { 'public-access': 'off' },
    settings: { 'public-access': 'publicAccess' },
  },
  identity: { watch: ['principalId'] },
  keyvault: {
    holds: 'all its secrets, keys and certificates',
    settings: { sku: 'properties.sku.name', 'enable-rbac-authorization': 'properties.enableRbacAuthorization' },
  },
  'keyvault secret': { put: 'set', settings: { 'content-type': 'contentType' } },
  acr: {
    holds: 'all its images',
    defaults: { 'admin-enabled': 'false' },
    settings: { sku: 'sku.name', 'admin-enabled': 'adminUserEnabled' },
  },
  'appservice plan': {
    fixed: ['is-linux', 'hyper-v'],
    defaults: { 'number-of-workers': '1' },
    settings: { sku: 'sku.name', 'number-of-workers': 'sku.capacity' },
  },
  // By default, deleting the last app of a plan deletes the plan, which may be older than the run.
  webapp: {
    defaults: { 'https-only': 'false' },
    removalFlags: ['keep-empty-plan'],
    settings: { 'https-only': 'httpsOnly' },
    watch: ['siteConfig.linuxFxVersion'],
  },
  functionapp: {
    removalFlags: ['keep-empty-plan'],
    settings: { 'https-only': 'httpsOnly' },
    watch: ['siteConfig.linuxFxVersion'],
  },
  'containerapp env': { watch: ['properties.appLogsConfiguration.destination'] },
  containerapp: {
    variables: 'properties.template.containers[0].env',
    addsVariables: true,
    fixed: ['environment'],
    settings: {
      image: 'properties.template.containers[0].image',
      'min-replicas': 'properties.template.scale.minReplicas',
    },
    watch: ['properties.configuration.ingress.targetPort', 'properties.configuration.ingress.external'],
  },
  vm: {
    settings: { size: 'hardwareProfile.vmSize' },
    leaves: 'its disk, interface, address and security group stay, unless their resource group goes',
  },
  aks: { watch: ['kubernetesVersion', 'agentPoolProfiles[].vmSize'] },
  'sql server': {
    holdsData: {},
    settings: { 'minimal-tls-version': 'minimalTlsVersion' },
    watch: ['publicNetworkAccess'],
  },
  'sql db': {
    holds: 'all its data',
    fixed: ['collation', 'ledger-on'],
    parent: { group: 'sql server', flag: 'server' },
    settings: { 'service-objective': 'currentServiceObjectiveName' },
  },
  'mysql flexible-server': { holdsData: {} },
  cosmosdb: { holdsData: {} },
  'postgres flexible-server': {
    holdsData: {},
    settings: { 'sku-name': 'sku.name', version: 'version' },
    watch: ['storage.storageSizeGb'],
  },
  'servicebus namespace': { holds: 'any messages that wait in it', settings: { sku: 'sku.name' } },
  'servicebus queue': {
    holds: 'any messages that wait in it',
    fixed: ['enable-partitioning', 'enable-session', 'duplicate-detection'],
    defaults: {
      'max-delivery-count': '10',
      'lock-duration': 'PT1M',
      'enable-partitioning': 'false',
      'enable-session': 'false',
      'duplicate-detection': 'false',
    },
    parent: { group: 'servicebus namespace', flag: 'namespace-name' },
    settings: { 'max-delivery-count': 'maxDeliveryCount', 'lock-duration': 'lockDuration' },
  },
  'monitor log-analytics workspace': { holds: 'all its logs', settings: { 'retention-time': 'retentionInDays' } },
};

const ID = '[id || name, resourceGuid || vmId || principalId || creationTime || systemData.createdAt][?@]';

const stateOf = ({ provisioningState, properties }: JsonObject): string =>
  String(provisioningState ?? Reflect.get(Object(properties), 'provisioningState') ?? 'Succeeded');

export function resourceOf(line: Line, grammar: Grammar): CliResource | undefined {
  if (line.title === 'role assignment create') return assignment(line);
  // Deleting a deployment forgets it, and leaves all that it made.
  if (/^(group )?deployment /.test(line.title) || optionIn(line, 'ids')) return undefined;
  const resource = resourceIn(line, {
    grammar,
    types: TYPES,
    show: 'show',
    onExisting: 'overwrites',
    id: ID,
    container: { group: 'group', flag: 'resource-group' },
    settings: { tags: 'tags', location: 'location' },
  });
  const wrapper = WRAPPERS[line.title];
  return (
    resource && {
      ...resource,
      isReady: (found) => stateOf(found) === 'Succeeded',
      reply: (found) => (wrapper ? { ...found, [wrapper]: found } : found),
    }
  );
}

function assignment(line: Line): CliResource {
  const given = ['assignee', 'assignee-object-id', 'role', 'scope'].flatMap((name) => {
    const value = textIn(line, name);
    return value === undefined ? [] : [`--${name}`, value];
  });
  return plainResource({
    noun: 'role assignment',
    key: `role assignment ${given}`.toLowerCase(),
    find: ['role', 'assignment', 'list', ...given, '--fill-principal-name', 'false'],
    id: 'id',
    remove: ({ id }) => ({ commands: [['role', 'assignment', 'delete', '--ids', String(id)]] }),
  });
}
