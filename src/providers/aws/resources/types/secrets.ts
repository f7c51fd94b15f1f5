import { HIDDEN } from '../../../../base/secrets.ts';
import { catchUnknown } from '../../../../resources/unknown.ts';
import { known, optional } from '../client.ts';
import { resource, update } from '../definition.ts';

const KEY = { noun: 'key', key: 'KeyId' } as const;

const currentOf = (stages: Record<string, string[]> = {}): string | undefined =>
  Object.entries(stages).find(([, names]) => names.includes('AWSCURRENT'))?.[0];

export const SECRETS = [
  resource('kms', 'createKey', {
    marker: 'tags',
    find: (aws) => aws.list('listKeys', {}, 'Keys'),
    get: (aws, KeyId) => aws.list('describeKey', { KeyId }, 'KeyMetadata'),
    async details(aws, { KeyId }) {
      const [metadata] = await aws.list('describeKey', { KeyId }, 'KeyMetadata');
      // The tags of the keys that AWS manages may not be read.
      return {
        ...metadata,
        Tags: metadata?.KeyManager === 'AWS' ? [] : await aws.list('listResourceTags', { KeyId }, 'Tags'),
      };
    },
    id: 'KeyId',
    isRemovedLast: true,
    parts: async (aws, { KeyId }) =>
      (await aws.list('listAliases', { KeyId }, 'Aliases'))
        .filter(({ TargetKeyId }) => TargetKeyId === KeyId)
        .map(({ AliasName }) => AliasName),
    data: async () => 'after 7 days, all that it encrypts',
    remove: (aws, { KeyId }) => [aws.step('scheduleKeyDeletion', { KeyId, PendingWindowInDays: 7 })],
  }),
  resource('kms', 'createAlias', {
    isLink: true,
    match: ['AliasName'],
    find: async (aws, { AliasName }) =>
      (await aws.list('describeKey', { KeyId: AliasName }, 'KeyMetadata')).map(({ KeyId }) => ({
        AliasName,
        TargetKeyId: KeyId,
      })),
    remove: (aws, _, { request: { AliasName } }) => [aws.step('deleteAlias', { AliasName })],
  }),
  resource('kms', 'enableKeyRotation', {
    parent: KEY,
    goesWithParent: true,
    onExisting: 'returns',
    find: async (aws, { KeyId }) =>
      (await aws.list('getKeyRotationStatus', { KeyId })).filter(({ KeyRotationEnabled }) => KeyRotationEnabled),
    remove: (aws, _, { request: { KeyId } }) => [aws.step('disableKeyRotation', { KeyId })],
  }),
  resource('kms', 'createGrant', {
    parent: KEY,
    goesWithParent: true,
    onExisting: 'duplicates',
    match: ['GranteePrincipal', 'Name'],
    find: (aws, { KeyId }) => aws.list('listGrants', { KeyId }, 'Grants'),
    id: 'GrantId',
    remove: (aws, { GrantId }, { request: { KeyId } }) => [aws.step('revokeGrant', { KeyId, GrantId })],
  }),
  update('kms', 'putKeyPolicy', {
    parent: KEY,
    find: (aws, { KeyId }) => aws.list('getKeyPolicy', { KeyId, PolicyName: 'default' }),
    ignore: ['PolicyName', 'BypassPolicyLockoutSafetyCheck'],
    restore: (aws, { request: { KeyId }, target: { Policy } }) => [
      aws.step('putKeyPolicy', { KeyId, PolicyName: 'default', Policy }),
    ],
  }),
  resource('secretsmanager', 'createSecret', {
    keys: ['Name'],
    find: (aws, { Name }) => aws.list('describeSecret', { SecretId: Name }),
    id: 'ARN',
    // Rotation writes new values by itself.
    revision: ({ RotationEnabled, VersionIdsToStages }) =>
      RotationEnabled ? undefined : `version ${currentOf(VersionIdsToStages)}`,
    data: async (_, { VersionIdsToStages }) => currentOf(VersionIdsToStages) && 'its value, with no recovery window',
    remove: (aws, { ARN: SecretId, ReplicationStatus = [] }) => [
      ReplicationStatus.length > 0 &&
        aws.step('removeRegionsFromReplication', {
          SecretId,
          RemoveReplicaRegions: ReplicationStatus.map(({ Region }) => known(Region)),
        }),
      // Its name would stay taken through a recovery window, and the plan could not be applied again.
      aws.step('deleteSecret', { SecretId, ForceDeleteWithoutRecovery: true }),
    ],
  }),
  // The earlier value is still there as a version, so it is put back without being read.
  update('secretsmanager', 'putSecretValue', {
    parent: { noun: 'secret', key: 'SecretId' },
    find: async (aws, { SecretId }) =>
      (await aws.list('describeSecret', { SecretId })).map(({ VersionIdsToStages }) => ({
        CurrentVersion: currentOf(VersionIdsToStages),
      })),
    ignore: ['SecretString', 'SecretBinary', 'VersionStages'],
    watch: ['CurrentVersion'],
    loses: (_, { now, request: { SecretId, VersionStages = ['AWSCURRENT'] } }) => [
      now?.CurrentVersion &&
        VersionStages.includes('AWSCURRENT') &&
        `the value of ${SecretId} is overwritten, all its keys included`,
    ],
    restore: (aws, { request: { SecretId }, target, now }) => [
      aws.step('updateSecretVersionStage', {
        ...{ SecretId, VersionStage: 'AWSCURRENT' },
        ...{ MoveToVersionId: known(target.CurrentVersion), RemoveFromVersionId: now?.CurrentVersion },
      }),
    ],
  }),
  resource('ssm', 'putParameter', {
    onExisting: 'overwrites',
    keys: ['Name'],
    async find(aws, { Name }) {
      const found = await aws.list('getParameter', { Name }, 'Parameter');
      if (found[0]?.Type !== 'SecureString') return found;
      // A caller who may not decrypt it can still tell that it is there.
      return catchUnknown(
        () => aws.list('getParameter', { Name, WithDecryption: true }, 'Parameter'),
        () => found.map((parameter) => ({ ...parameter, Value: HIDDEN })),
      );
    },
    keepsInLocator: ['Description'],
    // That list is slow, and allows few calls a second.
    async details(aws, { Name, Type }, request) {
      if (Type !== 'SecureString' && request.Description === undefined) return {};
      const ParameterFilters = [{ Key: 'Name', Option: 'Equals', Values: [known(Name)] }];
      const [{ KeyId, Description = '' } = {}] = await optional(
        aws.list('describeParameters', { ParameterFilters }, 'Parameters'),
      );
      return { KeyId, Description };
    },
    wanted: ({ Value, Type, DataType }) => ({ Value, Type, DataType }),
    revision: ({ LastModifiedDate }) => LastModifiedDate,
    ignore: ['Overwrite', 'Tier'],
    failsOnExisting: ({ Overwrite }) => !Overwrite,
    // Any other value is shown, old and new.
    loses: (_, { now, after, request }) => [
      now?.Type === 'SecureString' && now.Value !== after.Value && `the value of ${request.Name} is overwritten`,
    ],
    restore: (aws, { request: { Name }, target: { Value, Type, KeyId, Description }, changed }) => [
      aws.step('putParameter', {
        Name,
        Value,
        Type,
        KeyId: Type === 'SecureString' ? KeyId : undefined,
        Description: changed.includes('Description') ? Description : undefined,
        Overwrite: true,
      }),
    ],
    remove: (aws, _, { request: { Name } }) => [aws.step('deleteParameter', { Name })],
  }),
  resource('ssm', 'sendCommand', {
    noun: 'command',
    parent: { service: 'ec2', noun: 'instance', key: 'InstanceIds' },
    goesWithParent: true,
    isData: true,
    onExisting: 'duplicates',
    find: (aws, { InstanceIds }) => aws.list('listCommands', { InstanceId: known(InstanceIds?.[0]) }, 'Commands'),
    id: 'CommandId',
    ignore: ['Parameters', 'TimeoutSeconds'],
  }),
  resource('acm', 'requestCertificate', {
    onExisting: 'duplicates',
    match: ['DomainName'],
    // By default, the list has only RSA certificates.
    find: (aws, { KeyAlgorithm }) =>
      aws.list(
        'listCertificates',
        { Includes: KeyAlgorithm && { keyTypes: [KeyAlgorithm] } },
        'CertificateSummaryList',
      ),
    get: async (aws, CertificateArn) =>
      (await aws.list('describeCertificate', { CertificateArn }, 'Certificate')).map(({ DomainName }) => ({
        CertificateArn,
        DomainName,
      })),
    id: 'CertificateArn',
    ignore: ['KeyAlgorithm'],
    isRemovedLast: true,
    remove: (aws, { CertificateArn }) => [aws.step('deleteCertificate', { CertificateArn })],
  }),
];
