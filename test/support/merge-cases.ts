import { zipSync } from 'fflate';
import { trustPolicy } from './plans.ts';

// Each setting that a step can merge into. `write` puts exactly the named entries there, as a colleague would, `read`
// gives their names, and `args` is a step that gives only the entry "ours".

const policy = (names, more = {}) =>
  JSON.stringify({
    Version: '2012-10-17',
    Statement: names.map((Sid) => ({ Sid, Effect: 'Allow', Action: `s3:Get${Sid}`, Resource: '*', ...more })),
  });
const PRINCIPAL = { Principal: { AWS: 'arn:aws:iam::111122223333:root' } };
const sids = (document) =>
  (typeof document === 'string' ? JSON.parse(document) : document).Statement.map(({ Sid }) => Sid);
const words = (text, ...rest) => [
  ...text.split(' '),
  ...rest.map((item) => (typeof item === 'string' ? item : JSON.stringify(item))),
];

const bucketCase = (noun, member, valueFor, namesIn) => ({
  async create({ aws, account }) {
    await aws('s3 create-bucket', { Bucket: `${noun.slice(0, 12)}-${account}` });
    return `${noun.slice(0, 12)}-${account}`;
  },
  write: ({ aws, account }, Bucket, names) =>
    aws(`s3 put-bucket-${noun}`, { Bucket, [member]: valueFor(names, { Bucket, account }) }),
  read: async ({ aws }, Bucket) => namesIn(await aws(`s3 get-bucket-${noun}`, { Bucket })),
  args: (Bucket, { account }) =>
    words(
      `s3api put-bucket-${noun} --bucket ${Bucket} --${member.replace(/(?<=[a-zS])(?=[A-Z][a-z])/g, '-').toLowerCase()}`,
      valueFor(['ours'], { Bucket, account }),
    ),
});

const wafRules = (names) =>
  names.map((Name) => ({
    Name,
    Priority: ['first', 'second', 'ours', 'later'].indexOf(Name),
    Statement: { GeoMatchStatement: { CountryCodes: ['AQ'] } },
    Action: { Block: {} },
    VisibilityConfig: VISIBILITY,
  }));
const VISIBILITY = { SampledRequestsEnabled: true, CloudWatchMetricsEnabled: true, MetricName: 'm' };
const ACL = { Name: 'edge', Scope: 'REGIONAL' };

const origin = (Id) => ({
  Id,
  DomainName: `${Id}.example.com`,
  CustomOriginConfig: { HTTPPort: 80, HTTPSPort: 443, OriginProtocolPolicy: 'https-only' },
});
const distribution = (names) => ({
  ...{ CallerReference: 'site', Comment: 'site', Enabled: true },
  Origins: { Quantity: names.length, Items: names.map(origin) },
  DefaultCacheBehavior: { TargetOriginId: names[0], ViewerProtocolPolicy: 'redirect-to-https' },
});

const variables = (names) => Object.fromEntries(names.map((name) => [name, `value-of-${name}`]));
const containers = (names) => [
  { name: 'app', image: 'app:1', memory: 512, environment: names.map((name) => ({ name, value: `value-of-${name}` })) },
];
const urls = (names) => names.map((name) => `https://example.com/${name}`);

export async function createFunction({ aws }, FunctionName, fields = {}) {
  const { Role } = await aws('iam create-role', {
    RoleName: FunctionName,
    AssumeRolePolicyDocument: trustPolicy('lambda'),
  });
  const ZipFile = Buffer.from(zipSync({}, { level: 0 })).toString('latin1');
  return aws('lambda create-function', {
    FunctionName,
    Role: Role.Arn,
    Runtime: 'python3.12',
    Handler: 'a.b',
    Code: { ZipFile },
    ...fields,
  });
}

export const MERGE_CASES = {
  'function variables': {
    create: (w) => createFunction(w, 'api'),
    write: ({ aws }, _, names) =>
      aws('lambda update-function-configuration', {
        FunctionName: 'api',
        Environment: { Variables: variables(names) },
      }),
    read: async ({ aws }) =>
      Object.keys((await aws('lambda get-function-configuration', { FunctionName: 'api' })).Environment.Variables),
    args: () =>
      words('lambda update-function-configuration --function-name api --environment Variables={ours=value-of-ours}'),
  },
  'inline policy': {
    create: ({ aws }) => aws('iam create-role', { RoleName: 'app', AssumeRolePolicyDocument: trustPolicy('ec2') }),
    write: ({ aws }, _, names) =>
      aws('iam put-role-policy', { RoleName: 'app', PolicyName: 'p', PolicyDocument: policy(names) }),
    read: async ({ aws }) =>
      sids((await aws('iam get-role-policy', { RoleName: 'app', PolicyName: 'p' })).PolicyDocument),
    args: () => words('iam put-role-policy --role-name app --policy-name p --policy-document', policy(['ours'])),
  },
  'managed policy': {
    create: async ({ aws }) =>
      (await aws('iam create-policy', { PolicyName: 'p', PolicyDocument: policy(['first']) })).Policy.Arn,
    write: ({ aws }, PolicyArn, names) =>
      aws('iam create-policy-version', { PolicyArn, PolicyDocument: policy(names), SetAsDefault: true }),
    async read({ aws }, PolicyArn) {
      const VersionId = (await aws('iam get-policy', { PolicyArn })).Policy.DefaultVersionId;
      return sids((await aws('iam get-policy-version', { PolicyArn, VersionId })).PolicyVersion.Document);
    },
    args: (arn) =>
      words(`iam create-policy-version --policy-arn ${arn} --set-as-default --policy-document`, policy(['ours'])),
  },
  'queue policy': {
    create: async ({ aws }) => (await aws('sqs create-queue', { QueueName: 'jobs' })).QueueUrl,
    write: ({ aws }, QueueUrl, names) =>
      aws('sqs set-queue-attributes', { QueueUrl, Attributes: { Policy: policy(names, PRINCIPAL) } }),
    read: async ({ aws }, QueueUrl) =>
      sids((await aws('sqs get-queue-attributes', { QueueUrl, AttributeNames: ['All'] })).Attributes.Policy),
    args: (url) =>
      words(`sqs set-queue-attributes --queue-url ${url} --attributes`, { Policy: policy(['ours'], PRINCIPAL) }),
  },
  'topic policy': {
    create: async ({ aws }) => (await aws('sns create-topic', { Name: 'news' })).TopicArn,
    write: ({ aws }, TopicArn, names) =>
      aws('sns set-topic-attributes', { TopicArn, AttributeName: 'Policy', AttributeValue: policy(names, PRINCIPAL) }),
    read: async ({ aws }, TopicArn) => sids((await aws('sns get-topic-attributes', { TopicArn })).Attributes.Policy),
    args: (arn) =>
      words(
        `sns set-topic-attributes --topic-arn ${arn} --attribute-name Policy --attribute-value`,
        policy(['ours'], PRINCIPAL),
      ),
  },
  'key policy': {
    create: async ({ aws }) => (await aws('kms create-key')).KeyMetadata.KeyId,
    write: ({ aws }, KeyId, names) =>
      aws('kms put-key-policy', { KeyId, PolicyName: 'default', Policy: policy(names, PRINCIPAL) }),
    read: async ({ aws }, KeyId) => sids((await aws('kms get-key-policy', { KeyId, PolicyName: 'default' })).Policy),
    args: (id) =>
      words(`kms put-key-policy --key-id ${id} --policy-name default --policy`, policy(['ours'], PRINCIPAL)),
  },
  'bucket policy': bucketCase(
    'policy',
    'Policy',
    (names, { Bucket }) => policy(names, { ...PRINCIPAL, Resource: `arn:aws:s3:::${Bucket}/*` }),
    ({ Policy }) => sids(Policy),
  ),
  'bucket lifecycle': bucketCase(
    'lifecycle-configuration',
    'LifecycleConfiguration',
    (names) => ({
      Rules: names.map((ID) => ({ ID, Status: 'Enabled', Filter: { Prefix: `${ID}/` }, Expiration: { Days: 30 } })),
    }),
    ({ Rules }) => Rules.map(({ ID }) => ID),
  ),
  'bucket CORS': bucketCase(
    'cors',
    'CORSConfiguration',
    (names) => ({ CORSRules: names.map((name) => ({ AllowedMethods: ['GET'], AllowedOrigins: [`https://${name}`] })) }),
    ({ CORSRules }) => CORSRules.map(({ AllowedOrigins }) => AllowedOrigins[0].replace('https://', '')),
  ),
  'bucket notifications': bucketCase(
    'notification-configuration',
    'NotificationConfiguration',
    (names, { account }) => ({
      LambdaFunctionConfigurations: names.map((Id) => ({
        Id,
        LambdaFunctionArn: `arn:aws:lambda:us-east-1:${account}:function:api`,
        Events: ['s3:ObjectCreated:*'],
        Filter: { Key: { FilterRules: [{ Name: 'prefix', Value: `${Id}/` }] } },
      })),
    }),
    ({ LambdaFunctionConfigurations: all }) => all.map(({ Id }) => Id),
  ),
  'bucket tags': bucketCase(
    'tagging',
    'Tagging',
    (names) => ({ TagSet: names.map((Key) => ({ Key, Value: 'x' })) }),
    ({ TagSet }) => TagSet.map(({ Key }) => Key),
  ),
  'task definition': {
    create: () => undefined,
    write: ({ aws }, _, names) =>
      aws('ecs register-task-definition', { family: 'web', containerDefinitions: containers(names) }),
    read: async ({ aws }) =>
      (
        await aws('ecs describe-task-definition', { taskDefinition: 'web' })
      ).taskDefinition.containerDefinitions[0].environment.map(({ name }) => name),
    args: () => words('ecs register-task-definition --family web --container-definitions', containers(['ours'])),
    // A revision cannot be edited, so a colleague's later one keeps what it took over from ours.
    afterUndo: ['first', 'later', 'ours', 'second'],
  },
  distribution: {
    create: async ({ aws }) =>
      (await aws('cloudfront create-distribution', { DistributionConfig: distribution(['first']) })).Distribution.Id,
    async write({ aws }, Id, names) {
      const { ETag } = await aws('cloudfront get-distribution-config', { Id });
      await aws('cloudfront update-distribution', { Id, IfMatch: ETag, DistributionConfig: distribution(names) });
    },
    read: async ({ aws }, Id) =>
      (await aws('cloudfront get-distribution-config', { Id })).DistributionConfig.Origins.Items.map((item) => item.Id),
    args: (id) =>
      words(`cloudfront update-distribution --id ${id} --distribution-config`, {
        Origins: { Items: [origin('ours')] },
      }),
    naive: (id) =>
      words(`cloudfront update-distribution --id ${id} --if-match E --distribution-config`, distribution(['ours'])),
  },
  'user pool': {
    create: async ({ aws }) =>
      (await aws('cognito-idp create-user-pool', { PoolName: 'people', AutoVerifiedAttributes: ['email'] })).UserPool
        .Id,
    write: ({ aws }, UserPoolId, names) =>
      aws('cognito-idp update-user-pool', {
        UserPoolId,
        AutoVerifiedAttributes: ['email'],
        UserPoolTags: variables(names),
      }),
    read: async ({ aws }, UserPoolId) =>
      Object.keys((await aws('cognito-idp describe-user-pool', { UserPoolId })).UserPool.UserPoolTags),
    args: (id) => words(`cognito-idp update-user-pool --user-pool-id ${id} --user-pool-tags ours=value-of-ours`),
    alsoSends: '"AutoVerifiedAttributes": ["email"]',
  },
  'user pool client': {
    async create({ aws }) {
      const UserPoolId = (await aws('cognito-idp create-user-pool', { PoolName: 'apps' })).UserPool.Id;
      const { ClientId } = (
        await aws('cognito-idp create-user-pool-client', { UserPoolId, ClientName: 'web', AllowedOAuthFlows: ['code'] })
      ).UserPoolClient;
      return { UserPoolId, ClientId };
    },
    write: ({ aws }, client, names) =>
      aws('cognito-idp update-user-pool-client', { ...client, AllowedOAuthFlows: ['code'], CallbackURLs: urls(names) }),
    read: async ({ aws }, client) =>
      (await aws('cognito-idp describe-user-pool-client', client)).UserPoolClient.CallbackURLs.map((url) =>
        url.split('/').at(-1),
      ),
    args: ({ UserPoolId, ClientId }) =>
      words(
        `cognito-idp update-user-pool-client --user-pool-id ${UserPoolId} --client-id ${ClientId} --callback-urls`,
        ...urls(['ours']),
      ),
    alsoSends: '"AllowedOAuthFlows": ["code"]',
  },
  'WAF rules': {
    create: async ({ aws }) =>
      (await aws('wafv2 create-web-acl', { ...ACL, DefaultAction: { Allow: {} }, VisibilityConfig: VISIBILITY }))
        .Summary.Id,
    async write({ aws }, Id, names) {
      const { LockToken } = await aws('wafv2 get-web-acl', { ...ACL, Id });
      await aws('wafv2 update-web-acl', {
        ...ACL,
        Id,
        LockToken,
        DefaultAction: { Allow: {} },
        VisibilityConfig: VISIBILITY,
        Rules: wafRules(names),
      });
    },
    read: async ({ aws }, Id) => (await aws('wafv2 get-web-acl', { ...ACL, Id })).WebACL.Rules.map(({ Name }) => Name),
    args: (id) => words(`wafv2 update-web-acl --name edge --scope REGIONAL --id ${id} --rules`, wafRules(['ours'])),
    naive: (id) =>
      words(
        `wafv2 update-web-acl --name edge --scope REGIONAL --id ${id} --lock-token ${id} --default-action Allow={} --visibility-config`,
        VISIBILITY,
        '--rules',
        wafRules(['ours']),
      ),
  },
};
