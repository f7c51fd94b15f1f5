import type {
  Change,
  ChangeAction,
  ChangeResourceRecordSetsRequest,
  ResourceRecordSet,
} from '@aws-sdk/client-route-53';
import { asJson, type Client, known } from '../client.ts';
import { entries, resource } from '../definition.ts';

type Route53 = Client<'route53'>;

// The most records that one name and type may have, each with its own set identifier.
const MOST_OF_A_NAME = 100;

const nameOf = (name = ''): string => name.toLowerCase().replace('\\052', '*').replace(/\.$/, '');

const keyOf = ({ Name, Type, SetIdentifier }: ResourceRecordSet): string =>
  `${nameOf(Name)} ${Type} ${SetIdentifier ?? ''}`.trim();

const changesIn = ({ ChangeBatch }: ChangeResourceRecordSetsRequest): Change[] => ChangeBatch?.Changes ?? [];

const batchOf = (Action: ChangeAction, records: ResourceRecordSet[]): Change[] =>
  records.map((ResourceRecordSet) => ({ Action, ResourceRecordSet }));

/** A zone can be deleted only when it holds no more than it began with. */
async function addedRecords(aws: Route53, HostedZoneId: string | undefined): Promise<ResourceRecordSet[]> {
  const all = await aws.list('listResourceRecordSets', { HostedZoneId }, 'ResourceRecordSets');
  const apex = all.find(({ Type }) => Type === 'SOA')?.Name;
  return all.filter(({ Type, Name }) => Name !== apex || (Type !== 'SOA' && Type !== 'NS'));
}

/** Reads from each name onwards, since a zone may have thousands of records. */
async function recordsNamed(
  aws: Route53,
  request: ChangeResourceRecordSetsRequest,
): Promise<ResourceRecordSet[] | undefined> {
  const { HostedZoneId } = request;
  const names = [...new Set(changesIn(request).map(({ ResourceRecordSet }) => nameOf(ResourceRecordSet?.Name)))];
  const starts =
    names.length > 10 ? [{}] : names.map((StartRecordName) => ({ StartRecordName, MaxItems: MOST_OF_A_NAME * 3 }));
  const records: ResourceRecordSet[] = [];
  for (const start of starts) {
    const [page] = await aws.list('listResourceRecordSets', { HostedZoneId, ...start });
    if (!page) return undefined;
    records.push(...(page.ResourceRecordSets ?? []).filter(({ Name }) => names.includes(nameOf(Name))));
  }
  return records;
}

export const ROUTE53 = [
  resource('route53', 'createHostedZone', {
    keys: ['Name'],
    match: ['CallerReference'],
    find: (aws, { Name }) => aws.list('listHostedZonesByName', { DNSName: Name }, 'HostedZones'),
    get: (aws, Id) => aws.list('getHostedZone', { Id }, 'HostedZone'),
    details: async (aws, { Id }) => ({ DelegationSet: (await aws.list('getHostedZone', { Id }, 'DelegationSet'))[0] }),
    view: ({ Config }) => ({ HostedZoneConfig: Config }),
    id: 'Id',
    idsIn: ({ HostedZone }) => [HostedZone?.Id],
    parts: async (aws, { Id }) => (await addedRecords(aws, Id)).map(keyOf),
    async remove(aws, { Id }) {
      const Changes = batchOf('DELETE', await addedRecords(aws, Id));
      return [
        Changes.length > 0 && aws.step('changeResourceRecordSets', { HostedZoneId: Id, ChangeBatch: { Changes } }),
        aws.step('deleteHostedZone', { Id }),
      ];
    },
  }),
  entries('route53', 'changeResourceRecordSets', {
    noun: 'records',
    parent: { noun: 'hosted-zone', key: 'HostedZoneId' },
    locator: (request) => ({
      HostedZoneId: request.HostedZoneId,
      ChangeBatch: {
        Changes: changesIn(request).map(({ Action, ResourceRecordSet: record }) => ({
          Action,
          ResourceRecordSet: { Name: record?.Name, Type: record?.Type },
        })),
      },
    }),
    find: recordsNamed,
    entriesIn: (found) =>
      found.map((record): [string, ResourceRecordSet] => [keyOf(record), { ...record, Name: nameOf(record.Name) }]),
    wantedEntries: (request) =>
      changesIn(request).map(({ Action, ResourceRecordSet: given }) => {
        const record = known(given);
        return [keyOf(record), Action === 'DELETE' ? null : { ...record, Name: nameOf(record.Name) }];
      }),
    toRequest: (put) => ({
      ChangeBatch: {
        Changes: batchOf(
          'UPSERT',
          put.map(([, record]) => record),
        ),
      },
    }),
    // A batch is all or nothing. One that went through is sent again in a form that can be, for the id of the change.
    whenApplied: (records) =>
      records.length === 0
        ? { is: 'done', output: {} }
        : { is: 'repeatable', instead: asJson({ ChangeBatch: { Changes: batchOf('UPSERT', records) } }) },
    write(aws, { put, remove }, { HostedZoneId }) {
      const [puts = [], removals = []] = [put, remove].map((list) => list.map(([, record]) => record));
      const Changes = [...batchOf('DELETE', removals), ...batchOf('UPSERT', puts)];
      return [aws.step('changeResourceRecordSets', { HostedZoneId, ChangeBatch: { Changes } })];
    },
  }),
  resource('route53', 'createHealthCheck', {
    onExisting: 'returns',
    match: ['CallerReference'],
    find: (aws) => aws.list('listHealthChecks', {}, 'HealthChecks'),
    get: (aws, HealthCheckId) => aws.list('getHealthCheck', { HealthCheckId }, 'HealthCheck'),
    id: 'Id',
    remove: (aws, { Id }) => [aws.step('deleteHealthCheck', { HealthCheckId: Id })],
  }),
];
