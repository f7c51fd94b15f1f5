import { isObject, type Json, mapStrings, mapValues, stringsIn, tryJson } from '../../../base/json.ts';
import { credentialsIn, HIDDEN, SECRET_NAME } from '../../../base/secrets.ts';
import { hasPlaceholder } from '../../../plan/placeholders.ts';
import { fieldOf, itemOf, type Shape } from '../cli/shapes.ts';
import { FILE_PREFIX, type Parsed, param, textParam } from './parse.ts';

const SECRET_MEMBER = /(secret-?(string|binary|key)|key-?material|plaintext|string-?seed)$/i;
const PLAIN_TOKEN =
  /(client|next|starting|idempotency|request|creation|page|pagination|continuation|lock|change|sequence|forward|backward|sync|update|revision)[-_]?token$|^token$/i;
// The models mark many identifiers as sensitive, and a plan's outputs are of no use without them.
const IDENTIFIER = /(Id|Ids|Arn|Name|Status|Type)$/;

const isSecretKey = (key: string): boolean =>
  (SECRET_NAME.test(key) && !PLAIN_TOKEN.test(key)) || SECRET_MEMBER.test(key);

const PRINTS_SECRET =
  /^(ecr(-public)? get-login(-password)?|rds generate-db-auth-token|s3 presign|cloudfront sign|dsql generate-.*)$/;

/** The values that sit under a name such as `Password`, or beside one in a name and value pair. */
export function namedSecrets(value: Json | undefined, key = ''): string[] {
  if (typeof value === 'string') {
    if (isSecretKey(key)) return [value, ...namedSecrets(tryJson(value))];
    const assigned = /^(\w+)=(.+)$/s.exec(value);
    return assigned && key === 'parameter-overrides' ? namedSecrets(assigned[2], assigned[1]) : [];
  }
  if (Array.isArray(value)) return value.flatMap((item) => namedSecrets(item, key));
  if (!isObject(value)) return [];
  const label = value.name ?? value.Name ?? value.ParameterKey;
  const isReference = /^(PARAMETER_STORE|SECRETS_MANAGER)$/.test(String(value.type));
  return Object.entries(value).flatMap(([name, item]) =>
    namedSecrets(item, /^(Parameter)?value$/i.test(name) && typeof label === 'string' && !isReference ? label : name),
  );
}

/** Secrets that a step spells out, where it should use a placeholder. */
export function inlineSecrets(command: Parsed): string[] {
  const isSecure = command.title === 'ssm put-parameter' && textParam(command, 'type') === 'SecureString';
  const named = [...namedSecrets(command.params), ...(isSecure ? stringsIn(param(command, 'value')) : [])];
  const isReference = (text: string): boolean =>
    hasPlaceholder(text) ||
    FILE_PREFIX.test(text) ||
    /^(arn:|\{\{resolve:|\/[\w/.-]+$|(true|false|\d{0,3})$)/.test(text);
  const byForm = stringsIn([command.params, command.stdin ?? null]).flatMap(credentialsIn);
  return [...new Set([...named.filter((text) => !isReference(text)), ...byForm])];
}

/** A reply without what the model marks as sensitive, or what its name gives away. */
export function conceal(title: string, reply: Shape | undefined, output: Json): Json {
  if (PRINTS_SECRET.test(title)) return HIDDEN;
  // Any parameter's value is marked, yet public ones hold image ids; only a decrypted one is a secret.
  const isParameter = title.startsWith('ssm get-parameter');
  const walk = (value: Json, shape: Shape | undefined, key: string): Json => {
    const isMarked = shape?.sensitive && !IDENTIFIER.test(key) && !isParameter && shape.type !== 'structure';
    if (isMarked || (typeof value === 'string' && isSecretKey(key))) return mapStrings(value, () => HIDDEN);
    if (Array.isArray(value)) return value.map((item) => walk(item, itemOf(shape), key));
    if (!isObject(value)) return value;
    if (isParameter && value.Type === 'SecureString') return { ...value, Value: HIDDEN };
    const paired = new Set(namedSecrets(mapValues(value, (item) => (typeof item === 'string' ? item : null))));
    return mapValues(value, (item, name) =>
      typeof item === 'string' && paired.has(item) ? HIDDEN : walk(item, fieldOf(shape, name), name),
    );
  };
  return walk(output, reply, '');
}
