import { step } from './plans.ts';
import { portRule } from './shared-account-network.ts';
import { createFunction } from './shared-account-resources.ts';

const json = JSON.stringify;

/**
 * A list or map on an older resource, with the same functions as an entry of `RESOURCES`. The plan puts in the entry
 * `setting`. `prepare` makes the older resource, and may give its `id`; `write` replaces all of its entries.
 */
function entries({ prepare, write, ...type }) {
  const put = async (it, key, value) => {
    const before = await type.read(it);
    const { [key]: _, ...others } = before;
    await write(it, value === undefined ? others : { ...others, [key]: `${value}` }, before);
  };
  return {
    ...type,
    isEntry: true,
    async prepare(it) {
      const id = await prepare(it);
      await write({ ...it, id }, { older: '0' }, {});
      return id;
    },
    create: (it, n) => put(it, 'setting', n),
    change: (it, n) => put(it, 'setting', n),
    add: (it, n) => put(it, `part${n}`, n),
    remove: (it) => put(it, 'setting', undefined),
  };
}

const mapEntries = (values, convert) => Object.entries(values).map(([key, value]) => convert(key, value));
const missingFrom = (values, others) =>
  Object.fromEntries(Object.entries(values).filter(([key, value]) => others[key] !== value));

const PLANNED = { older: '0', setting: '1' };
const createBucket = async ({ aws, name }) => void (await aws('s3 create-bucket', { Bucket: name }));
const tagging = (values) => ({ TagSet: mapEntries(values, (Key, Value) => ({ Key, Value })) });
const bucketPolicy = ({ name, account }, values) =>
  json({
    Version: '2012-10-17',
    Statement: mapEntries(values, (Sid, value) => ({
      ...{ Sid, Effect: 'Allow', Principal: { AWS: `arn:aws:iam::${account}:root` } },
      ...{ Action: 's3:GetObject', Resource: `arn:aws:s3:::${name}/${value}` },
    })),
  });
const recordChanges = ({ name }, Action, values) =>
  mapEntries(values, (key, value) => ({
    Action,
    ResourceRecordSet: {
      Name: `${key}.${name}.test.`,
      Type: 'A',
      TTL: 60,
      ResourceRecords: [{ Value: `10.0.0.${value}` }],
    },
  }));
const PORTS = { older: 80, setting: 443 };
const portRules = (values) =>
  mapEntries(values, (key, value) => portRule(PORTS[key] ?? 8000 + Number(value), `${key} ${value}`));

export const SETTINGS = {
  'bucket tags': entries({
    overwrites: true,
    prepare: createBucket,
    step: ({ name }) => step(`s3api put-bucket-tagging --bucket ${name} --tagging`, json(tagging(PLANNED))),
    async read({ aws, name }) {
      const { TagSet } = await aws('s3 get-bucket-tagging', { Bucket: name });
      return Object.fromEntries(TagSet.map(({ Key, Value }) => [Key, Value]));
    },
    write: ({ aws, name }, values) => aws('s3 put-bucket-tagging', { Bucket: name, Tagging: tagging(values) }),
  }),
  'bucket policy': entries({
    overwrites: true,
    prepare: createBucket,
    step: (it) => step(`s3api put-bucket-policy --bucket ${it.name} --policy`, bucketPolicy(it, PLANNED)),
    async read({ aws, name }) {
      const { Statement } = JSON.parse((await aws('s3 get-bucket-policy', { Bucket: name })).Policy);
      return Object.fromEntries(Statement.map(({ Sid, Resource }) => [Sid, `${Resource}`.split('/').at(-1)]));
    },
    write: (it, values) => it.aws('s3 put-bucket-policy', { Bucket: it.name, Policy: bucketPolicy(it, values) }),
  }),
  'dns record': entries({
    overwrites: true,
    async prepare({ aws, name }) {
      const { HostedZone } = await aws('route53 create-hosted-zone', { Name: `${name}.test`, CallerReference: name });
      return HostedZone.Id.split('/').at(-1);
    },
    step: (it) =>
      step(
        `route53 change-resource-record-sets --hosted-zone-id ${it.id} --change-batch`,
        json({ Changes: recordChanges(it, 'UPSERT', { setting: '1' }) }),
      ),
    async read({ aws, id }) {
      const { ResourceRecordSets } = await aws('route53 list-resource-record-sets', { HostedZoneId: id });
      const records = ResourceRecordSets.filter(({ Type }) => Type === 'A');
      return Object.fromEntries(
        records.map(({ Name, ResourceRecords }) => [Name.split('.')[0], ResourceRecords[0].Value.split('.').at(-1)]),
      );
    },
    async write(it, values, before) {
      const gone = recordChanges(it, 'DELETE', missingFrom(before, values));
      for (const change of [...gone, ...recordChanges(it, 'CREATE', missingFrom(values, before))]) {
        await it.aws('route53 change-resource-record-sets', {
          HostedZoneId: it.id,
          ChangeBatch: { Changes: [change] },
        });
      }
    },
  }),
  'ingress rule': entries({
    prepare: async ({ aws, name, older }) =>
      (await aws('ec2 create-security-group', { GroupName: name, Description: 'older', VpcId: older.vpc })).GroupId,
    step: ({ id }) =>
      step(`ec2 authorize-security-group-ingress --group-id ${id} --ip-permissions`, json(portRules({ setting: '1' }))),
    async read({ aws, id }) {
      const [group] = (await aws('ec2 describe-security-groups', { GroupIds: [id] })).SecurityGroups;
      const ranges = group.IpPermissions.flatMap(({ IpRanges }) => IpRanges);
      return Object.fromEntries(ranges.map(({ Description }) => Description.split(' ')));
    },
    async write({ aws, id }, values, before) {
      const changes = { revoke: missingFrom(before, values), authorize: missingFrom(values, before) };
      for (const [verb, changed] of Object.entries(changes)) {
        const IpPermissions = portRules(changed);
        if (IpPermissions.length > 0) await aws(`ec2 ${verb}-security-group-ingress`, { GroupId: id, IpPermissions });
      }
    },
  }),
  'function variables': entries({
    overwrites: true,
    prepare: async (it) => void (await createFunction(it, 3)),
    step: ({ name }) =>
      `lambda update-function-configuration --function-name ${name} --environment Variables={older=0,setting=1}`,
    read: async ({ aws, name }) =>
      (await aws('lambda get-function-configuration', { FunctionName: name })).Environment?.Variables ?? {},
    write: ({ aws, name }, Variables) =>
      aws('lambda update-function-configuration', { FunctionName: name, Environment: { Variables } }),
  }),
};
