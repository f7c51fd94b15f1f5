import { type Json, type JsonObject, own } from '../../../base/json.ts';
import { words } from '../../../base/text.ts';
import type { SettingRules } from '../../../resources/resource.ts';
import { isOrdered } from '../../../resources/settings.ts';
import { fieldOf, itemOf, type Shape } from '../cli/shapes.ts';

// What a diff and a merge must know of AWS's settings, and the service models do not say.

/** Each is a sequence, or a choice among members that exclude each other. */
const ATOMIC = new Set(
  words(`command entryPoint Architectures Filter Expiration ServerSideEncryptionConfiguration OwnershipControls
    Statement Action DefaultAction OverrideAction ViewerCertificate AliasTarget LaunchTemplate metricTransformations`),
);

/** A structure has members of one side or of the other, and a service refuses both together. */
const ALTERNATIVES = [
  ['Statistic', 'ExtendedStatistic'],
  ['Metrics', 'MetricName Namespace Dimensions Period Statistic ExtendedStatistic Unit'],
  ['Threshold', 'ThresholdMetricId'],
  ['AliasTarget', 'TTL ResourceRecords'],
  ['Filter', 'Prefix'],
  ['Days', 'Date'],
  ['Action', 'OverrideAction'],
  ['Input', 'InputPath InputTransformer'],
  ['InputPath', 'InputTransformer'],
  ['CachePolicyId', 'ForwardedValues MinTTL DefaultTTL MaxTTL'],
  ['S3OriginConfig', 'CustomOriginConfig'],
  ['RedirectAllRequestsTo', 'IndexDocument ErrorDocument RoutingRules'],
].map((sides) => sides.map(words));

function ruledOut(current: JsonObject, given: JsonObject): string[] {
  const isGiven = (side: string[]): boolean => side.some((name) => name in given);
  return [
    ...ALTERNATIVES.flatMap((sides) => (sides.some(isGiven) ? sides.filter((side) => !isGiven(side)).flat() : [])),
    // A CNAME has one value, and each log driver has options of its own.
    ...(given.Type === 'CNAME' && 'ResourceRecords' in given ? ['ResourceRecords'] : []),
    ...('logDriver' in given && given.logDriver !== current.logDriver ? ['options', 'secretOptions'] : []),
  ];
}

/** The values that a service fills in. */
const DEFAULTS: Record<string, Json[]> = {
  ...{ State: ['ENABLED'], Enabled: [true], ActionsEnabled: [true], TreatMissingData: ['missing'] },
  ...{ PolicyType: ['SimpleScaling'], distribution: ['ByLogStream'] },
  TransitionDefaultMinimumObjectSize: ['all_storage_classes_128K'],
  ...{ essential: [true], protocol: ['tcp'], networkMode: ['bridge'], versionConsistency: ['enabled'] },
  ...{ ConnectionAttempts: [3], ConnectionTimeout: [10], OriginReadTimeout: [30], OriginKeepaliveTimeout: [5] },
  ...{ MfaConfiguration: ['OFF'], DeletionProtection: ['INACTIVE'], EmailSendingAccount: ['COGNITO_DEFAULT'] },
  ...{ DefaultEmailOption: ['CONFIRM_WITH_CODE'], TemporaryPasswordValidityDays: [7] },
  ...{ RefreshTokenValidity: [30], AuthSessionValidity: [3], EnableTokenRevocation: [true] },
  ALBLowReputationMode: ['ACTIVE_UNDER_DDOS'],
};

/** These stay as they are, or follow from other settings. */
const NEVER_RESET = words('hostPort PoolName ClientName UserPoolTier');

function memberShape(shape: Shape | undefined, name: string): Shape | undefined {
  return shape?.type === 'list' ? fieldOf(itemOf(shape), name) : fieldOf(shape, name);
}

/** `readOnly` are the settings that a look-up shows, and that the command does not write. */
export function rulesFor(input: Shape | undefined, readOnly: string[] = []): SettingRules {
  const isMap = (path: string[]): boolean => path.filter(Boolean).reduce(memberShape, input)?.type === 'map';
  const nameAt = (path: string[]): string => (isMap(path.slice(0, -1)) ? '' : (path.at(-1) ?? ''));
  return {
    isMap,
    isOrdered,
    ruledOut: (path, current, given) => (isMap(path) ? [] : ruledOut(current, given)),
    isAtomic: (path) => ATOMIC.has(nameAt(path)),
    isDefault: (path, value) =>
      readOnly.includes(path.join('.')) ||
      NEVER_RESET.includes(nameAt(path)) ||
      (own(DEFAULTS, nameAt(path))?.includes(value) ?? false),
  };
}
