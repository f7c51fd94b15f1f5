import type { CreateDistributionWithTagsRequest, Distribution, DistributionConfig } from '@aws-sdk/client-cloudfront';
import { isObject, type Json, mapValues } from '../../../../base/json.ts';
import type { UndoStep } from '../../../../resources/resource.ts';
import { asJson, type Client, known, placeholder } from '../client.ts';
import { type Definition, resource, update } from '../definition.ts';

type CloudFront = Client<'cloudfront'>;

/** An ETag changes with every write, so it is read just before it is used. */
const readEtag = (aws: CloudFront, Id: string | undefined): UndoStep => ({
  ...aws.step('getDistributionConfig', { Id }),
  isRead: true,
  produces: { ETAG: '$.ETag' },
});

/** Each of CloudFront's lists has a count beside it. */
function recount(value: Json): Json {
  if (Array.isArray(value)) return value.map(recount);
  if (!isObject(value)) return value;
  const inner = mapValues(value, recount);
  return 'Quantity' in inner ? { ...inner, Quantity: Array.isArray(inner.Items) ? inner.Items.length : 0 } : inner;
}

const distribution = <Request>(
  configOf: (request: Request) => DistributionConfig | undefined,
): Definition<'cloudfront', Request, object, { Id?: string }, Partial<Distribution> & { ETag?: string }> => ({
  noun: 'distribution',
  onExisting: 'duplicates',
  find: async (aws, request) =>
    (await aws.list('listDistributions', {}, 'DistributionList'))
      .flatMap(({ Items = [] }) => Items)
      .filter(({ Comment }) => (Comment ?? '') === (configOf(request)?.Comment ?? '')),
  get: async (_, Id) => [{ Id }],
  async details(aws, { Id }) {
    const [reply] = await aws.list('getDistribution', { Id });
    return reply ? { ...reply.Distribution, ETag: reply.ETag } : { Status: 'deleted' };
  },
  id: 'Id',
  wanted: (request) => ({ DistributionConfig: configOf(request) }),
  watch: ['DistributionConfig'],
  removalAlters: 'all',
  // It must be turned off, and that must reach every edge, before it can be deleted.
  remove: (aws, { Id, ETag, DistributionConfig: config }) => [
    config?.Enabled &&
      aws.step('updateDistribution', { Id, IfMatch: ETag, DistributionConfig: { ...config, Enabled: false } }),
    aws.wait('distribution-deployed', 'getDistribution', { Id }),
    readEtag(aws, Id),
    aws.step('deleteDistribution', { Id, IfMatch: placeholder('ETAG') }),
  ],
});

export const CLOUDFRONT = [
  resource('cloudfront', 'createOriginAccessControl', {
    keys: ['OriginAccessControlConfig'],
    find: async (aws, { OriginAccessControlConfig: config }) =>
      (await aws.list('listOriginAccessControls', {}, 'OriginAccessControlList'))
        .flatMap(({ Items = [] }) => Items)
        .filter(({ Name }) => Name === known(config).Name),
    async details(aws, { Id }) {
      const [reply] = await aws.list('getOriginAccessControl', { Id });
      return { ...reply?.OriginAccessControl, ETag: reply?.ETag };
    },
    id: 'Id',
    wanted: (request) => request,
    watch: ['OriginAccessControlConfig'],
    remove: (aws, { Id, ETag }) => [aws.step('deleteOriginAccessControl', { Id, IfMatch: known(ETag) })],
  }),
  resource(
    'cloudfront',
    'createDistribution',
    distribution(({ DistributionConfig }: { DistributionConfig?: DistributionConfig }) => DistributionConfig),
  ),
  resource(
    'cloudfront',
    'createDistributionWithTags',
    distribution(
      (request: CreateDistributionWithTagsRequest) => request.DistributionConfigWithTags?.DistributionConfig,
    ),
  ),
  update('cloudfront', 'updateDistribution', {
    parent: { noun: 'distribution', key: 'Id' },
    find: (aws, { Id }) => aws.list('getDistributionConfig', { Id }),
    // The CLI has a flag of its own for one setting, so the whole is compared whatever the request names.
    watch: ['DistributionConfig'],
    wanted: ({ DistributionConfig }) => ({ DistributionConfig }),
    restore: (aws, { request: { Id }, target }) => [
      readEtag(aws, Id),
      aws.stepByTitle('cloudfront update-distribution', {
        Id: known(Id),
        IfMatch: placeholder('ETAG'),
        DistributionConfig: recount(asJson(known(target.DistributionConfig))),
      }),
    ],
  }),
];
