import { isObject, type Json, mapStrings, mapValues, stringsIn } from '../../../base/json.ts';
import { credentialsIn, HIDDEN } from '../../../base/secrets.ts';
import { hasPlaceholder } from '../../../plan/placeholders.ts';
import { isSecretKey, namedSecrets } from '../../named-secrets.ts';
import { fieldOf, itemOf, type Shape } from '../cli/shapes.ts';
import { FILE_PREFIX, type Parsed, param, textParam } from './parse.ts';

// The models mark many identifiers as sensitive, and a plan's outputs are of no use without them.
const IDENTIFIER = /(Id|Ids|Arn|Name|Status|Type)$/;

const PRINTS_SECRET =
  /^(ecr(-public)? get-login(-password)?|rds generate-db-auth-token|s3 presign|cloudfront sign|dsql generate-.*)$/;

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

const REVEALS =
  /(token|credentials?|password|password-data|secret-value|secret|api-keys?|private-key|access-details|signed-url|-url-for-\w+|get-parameter-history)$|^(kms (decrypt|generate-.*)|lambda get-(function|layer-version.*)|ec2 (get-console-output|get-launch-template-data|describe-(launch-template-versions|vpn-connections|instance-attribute))|cognito-idp describe-(user-pool-client|identity-provider)|s3(api)? (get-object|cp|select-object-content))$/;
const NAMES_ONLY = /^(secretsmanager describe-secret|iam get-credential-report)$/;

/** Whether a read is there to hand over a secret or a credential. */
export const reveals = (command: Parsed): boolean =>
  PRINTS_SECRET.test(command.title) ||
  (REVEALS.test(command.title) && !NAMES_ONLY.test(command.title)) ||
  ['with-decryption', 'include-value', 'include-values'].some((flag) => param(command, flag) === true);
