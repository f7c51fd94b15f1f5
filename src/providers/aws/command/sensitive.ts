import { credentialsIn, isCommonWord } from '../../../base/credentials.ts';
import { dig, isObject, type Json, mapStrings, mapValues, own, stringsIn } from '../../../base/json.ts';
import { HIDDEN } from '../../../base/secrets.ts';
import { hasPlaceholder } from '../../../plan/placeholders.ts';
import { isSecretKey, likelyNamedSecrets, namedSecrets, textSecrets } from '../../named-secrets.ts';
import { fieldOf, itemOf, kebab, memberNames, memberOf, type Shape } from '../cli/shapes.ts';
import { FILE_PREFIX } from './input-files.ts';
import { type Parsed, param, textParam } from './parse.ts';
import { isBase64, userDataOf } from './scripts.ts';

// The models mark many identifiers as sensitive, and a plan's outputs are of no use without them.
const IDENTIFIER = /(Id|Ids|Arn|Name|Status|Type)$/;

const PRINTS_SECRET =
  /^(ecr(-public)? get-login(-password)?|rds generate-db-auth-token|s3 presign|cloudfront sign|dsql generate-.*)$/;

const isReference = (text: string): boolean =>
  hasPlaceholder(text) ||
  FILE_PREFIX.test(text) ||
  /^(arn:|alias\/|\{\{resolve:|\/[\w/.-]+$|(true|false|\d{0,3})$)/.test(text);

/** The flags that hold a secret, where neither their name nor the model says so. */
const holdsSecretValue = (command: Parsed): boolean =>
  command.title === 'apigateway create-api-key' ||
  (command.title === 'ssm put-parameter' && textParam(command, 'type') === 'SecureString');

/** The strings in a command's parameters that the model's shapes single out. */
function inParameters(command: Parsed, pick: ShapeTest): string[] {
  const input = command.spec?.api?.input;
  return memberNames(input).flatMap((name) =>
    stringsBy(param(command, kebab(name)), memberOf(input, name), name, pick),
  );
}

/** Secrets that a step spells out, where it should use a placeholder. */
export function inlineSecrets(command: Parsed): string[] {
  const named = [
    ...namedSecrets(command.params),
    ...(holdsSecretValue(command) ? stringsIn(param(command, 'value')) : []),
  ];
  // The models also mark names, addresses and whole maps of settings.
  const marked = inParameters(
    command,
    (shape, key) => shape.sensitive === true && /token$|passw|secret$|credentials?$/i.test(key),
  );
  const byForm = stringsIn([command.params, command.stdin ?? null])
    .flatMap(credentialsIn)
    .filter((text) => !isCommonWord(text));
  // In IAM, an access key's id names the key to act on.
  const keyId = command.title.startsWith('iam ') ? textParam(command, 'access-key-id') : undefined;
  const choices = inParameters(command, isEnum);
  const found = [...[...named, ...marked].filter((text) => !isReference(text)), ...byForm];
  return [...new Set(found)].filter((text) => !choices.includes(text) && text !== keyId);
}

// An id, a version, a host, or an address in AWS with no query.
const PLAIN_SETTING = /^([a-z]+-[0-9a-f]{8,17}|v?\d+(\.\d+)+|https?:\/\/[\w.:-]+(\/|\.amazonaws\.com\/[\w./-]*)?)$/;

/** What is probably a secret, though no parameter says so. */
export function likelySecrets(command: Parsed): string[] {
  // An overwrite with no type keeps the parameter's own, which may be SecureString.
  const mayBeSecure =
    command.title === 'ssm put-parameter' &&
    !/^String(List)?$/.test(textParam(command, 'type') ?? (param(command, 'overwrite') ? '' : 'String'));
  const value = mayBeSecure ? stringsIn(param(command, 'value')).filter((text) => !PLAIN_SETTING.test(text)) : [];
  const { params, stdin = null } = command;
  const encoded = stringsIn([param(command, 'user-data') ?? null, dig(Object.values(params), 'UserData')]).filter(
    (text) => isBase64(text) && textSecrets(Buffer.from(text, 'base64').toString()).length > 0,
  );
  const texts = stringsIn([params, stdin, userDataOf(command)?.text ?? null]);
  const named = [...value, ...likelyNamedSecrets(params)].filter((text) => !isReference(text));
  return [...new Set([...named, ...encoded, ...texts.flatMap(textSecrets)])];
}

type ShapeTest = (shape: Shape, key: string) => boolean;

/** `AccessToken=hours` is named like a secret, but a value from a fixed list is none. */
const isEnum: ShapeTest = (shape) => shape.enum !== undefined;

function stringsBy(value: Json | undefined, shape: Shape | undefined, key: string, pick: ShapeTest): string[] {
  if (!shape) return [];
  if (Array.isArray(value)) return value.flatMap((item) => stringsBy(item, itemOf(shape), key, pick));
  if (isObject(value))
    return Object.entries(value).flatMap(([name, item]) => stringsBy(item, fieldOf(shape, name), name, pick));
  return typeof value === 'string' && pick(shape, key) ? [value] : [];
}

/** The secrets that a reply gives away by name, to be taken out of any later text. */
export function secretsInReply({ spec }: Parsed, output: Json): string[] {
  const named = namedSecrets(output);
  const choices = named.length > 0 ? stringsBy(output, spec?.api?.output, '', isEnum) : [];
  return named.filter((text) => !choices.includes(text));
}

const ONE_TIME_SECRETS: Record<string, string> = {
  'ec2 create-key-pair': '$.KeyMaterial',
  'iam create-access-key': '$.AccessKey.SecretAccessKey',
  'iam create-service-specific-credential': '$.ServiceSpecificCredential.ServicePassword',
  'iam reset-service-specific-credential': '$.ServiceSpecificCredential.ServicePassword',
  'iot create-keys-and-certificate': '$.keyPair.PrivateKey',
  'iot create-provisioning-claim': '$.keyPair.PrivateKey',
  'lightsail create-key-pair': '$.privateKeyBase64',
  'lightsail create-bucket-access-key': '$.accessKey.secretAccessKey',
  'grafana create-workspace-api-key': '$.key',
  'grafana create-workspace-service-account-token': '$.serviceAccountToken.key',
  'ssm create-activation': '$.ActivationCode',
};

/** The path of a secret that AWS gives in this command's reply and never again, unless the CLI writes it to a file. */
export const oneTimeSecretOf = (command: Parsed): string | undefined =>
  param(command, 'private-key-outfile') === undefined ? own(ONE_TIME_SECRETS, command.title) : undefined;

/** A reply without what the model marks as sensitive, or what its name gives away. */
export function conceal(title: string, reply: Shape | undefined, output: Json): Json {
  if (PRINTS_SECRET.test(title)) return HIDDEN;
  // Any parameter's value is marked, yet public ones hold image ids; only a decrypted one is a secret.
  const isParameter = title.startsWith('ssm get-parameter');
  const oneTime = own(ONE_TIME_SECRETS, title)?.split('.').at(-1);
  const walk = (value: Json, shape: Shape | undefined, key: string): Json => {
    if (shape?.enum) return value;
    const isMarked = shape?.sensitive && !IDENTIFIER.test(key) && !isParameter && shape.type !== 'structure';
    if (isMarked || (typeof value === 'string' && (isSecretKey(key) || key === oneTime)))
      return mapStrings(value, () => HIDDEN);
    if (Array.isArray(value)) return value.map((item) => walk(item, itemOf(shape), key));
    if (!isObject(value)) return value;
    if (isParameter && value.Type === 'SecureString') return { ...value, Value: HIDDEN };
    const paired = new Set(namedSecrets(mapValues(value, (item) => (typeof item === 'string' ? item : null))));
    return mapValues(value, (item, name) =>
      typeof item === 'string' && paired.has(item) && !fieldOf(shape, name)?.enum
        ? HIDDEN
        : walk(item, fieldOf(shape, name), name),
    );
  };
  return walk(output, reply, '');
}

const REVEALS =
  /(token|credentials?|password|password-data|secret-value|secret|api-keys?|private-key|access-details|signed-url|-url-for-\w+|get-parameter-history)$|^(kms (decrypt|generate-.*)|lambda get-(function|layer-version.*)|ec2 (get-console-output|get-launch-template-data|describe-(launch-template-versions|vpn-connections|instance-attribute))|cognito-idp describe-(user-pool-client|identity-provider)|s3(api)? (get-object|cp|select-object-content))$/;
const NAMES_ONLY = /^(secretsmanager describe-secret|iam get-credential-report)$/;

/** Whether a read is there to hand over a secret or a credential. */
export const reveals = (command: Parsed): boolean =>
  PRINTS_SECRET.test(command.title) ||
  (REVEALS.test(command.title) && !NAMES_ONLY.test(command.title)) ||
  ['with-decryption', 'include-value', 'include-values'].some((flag) => param(command, flag) === true);
