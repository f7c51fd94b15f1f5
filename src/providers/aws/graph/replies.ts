import type { Change, Graph, Resource } from './graph.ts';
import { serviceOfTitle, serviceOfType, TYPES, type TypeName } from './types.ts';
import { textAt, textsAt, valuesAt } from './values.ts';

// What AWS will answer about a resource that does not exist yet.

type Identity = Pick<Resource, 'type' | 'id' | 'name' | 'made'>;

export function arnOf({ type, id, name, made }: Identity, account: string): string {
  const { arn: [service, prefix] = [], arnSuffix, isGlobal, id: idField } = TYPES[type];
  if (service === undefined) return `<${id}.Arn>`;
  const bus = type === 'rule' ? textAt(made.params, 'event-bus-name')?.replace(/.*\//, '') : undefined;
  const folder = service === 'iam' ? (textAt(made.params, 'path') ?? '/').slice(1) : '';
  const path = [prefix, folder, bus && bus !== 'default' ? `${bus}/` : '', (idField ? id : name) ?? id];
  const suffix = arnSuffix === undefined ? '' : `${arnSuffix}<${id}>`;
  return `arn:aws:${service}:${isGlobal ? '' : made.region}:${service === 's3' ? '' : account}:${path.join('')}${suffix}`;
}

interface Value {
  value?: string;
  /** The resource that it belongs to. */
  resource?: Resource;
}

type Field = (resource: Resource, change: Change, account: string) => string;

/** The fields that are neither the resource's own id, name nor ARN, and whose form matters. */
const FIELDS: Partial<Record<`${TypeName} ${string}`, Field>> = {
  'table LatestStreamArn': ({ arn, id }) => `${arn}/stream/<${id}>`,
  'function AliasArn': ({ arn }, { params }) => `${arn}:${textAt(params, 'name')}`,
  'repository repositoryUri': ({ name, made }, _, account) => `${account}.dkr.ecr.${made.region}.amazonaws.com/${name}`,
  'log group arn': ({ arn }) => `${arn}:*`,
  'database SecretArn': managedSecret,
  'database cluster SecretArn': managedSecret,
};

function managedSecret({ id, made }: Resource, _: Change, account: string): string {
  return `arn:aws:secretsmanager:${made.region}:${account}:secret:rds!<${id}.Secret>`;
}

/** The ways in which replies spell the ARN of the resource itself. */
const OWN_ARN =
  /^(arn|(function|queue|topic|table|stream|deliverystream|rule|eventbus|loadbalancer|targetgroup|listener|cluster|taskdefinition|repository|statemachine|trail|loggroup|dbinstance|dbcluster|filesystem|bucket)arn)$/i;

function fieldOf(resource: Resource, field: string, change: Change, account: string): string {
  const { type, id, arn, name } = resource;
  const special = FIELDS[`${type} ${field}`];
  if (special) return special(resource, change, account);
  if (field === TYPES[type].id) return id;
  if (OWN_ARN.test(field)) return arn;
  const isName = TYPES[type].name?.some((flag) => flag.replaceAll('-', '') === field.toLowerCase());
  return (isName ? name : undefined) ?? `<${id}.${field}>`;
}

/** The default route table or security group of a new VPC, when a read asks for just that. */
function defaultOfVpc(graph: Graph, { title, params, mentions }: Change, path: string): Resource | undefined {
  const type = title === 'ec2 describe-route-tables' ? 'route table' : 'security group';
  const vpc = [...mentions].find((one) => one.type === 'VPC');
  const all = graph.all(type).filter((one) => textAt(one.params, 'vpc-id') === vpc?.id);
  const isAskedFor = valuesAt(params, 'filters').some((filter) =>
    ['association.main true', 'group-name default'].includes(`${textAt(filter, 'Name')} ${textsAt(filter, 'Values')}`),
  );
  return (isAskedFor || all.length === 1) && /Id$/.test(path) && !path.includes('Associations')
    ? all.find((one) => textAt(one.params, 'IsDefault'))
    : undefined;
}

const READS_DEFAULTS = ['ec2 describe-route-tables', 'ec2 describe-security-groups'];
// These give a version of a function, or parts of a resource that the graph keeps apart.
const ABOUT_PARTS =
  /^(lambda publish-version|elbv2 describe-(listeners|rules)|ecs list-|apigatewayv2 get-integrations)/;

/** What a path selects from the reply to a step. `made` is the resource that the step makes. */
export function replyValue(
  graph: Graph,
  change: Change,
  made: Resource | undefined,
  field: string,
  path: string,
): Value {
  const { title, mentions } = change;
  const part = READS_DEFAULTS.includes(title) ? defaultOfVpc(graph, change, path) : undefined;
  if (part) return { value: part.id, resource: part };
  const inService = [...mentions].filter(({ type }) => serviceOfType(type) === serviceOfTitle(title));
  const resource = made ?? (inService.length === 1 ? inService[0] : undefined);
  if (!resource || field === '' || ABOUT_PARTS.test(title) || /\[\*?\]/.test(path)) return {};
  if (resource.type === 'REST API' && (field === 'rootResourceId' || title === 'apigateway get-resources'))
    return { value: `<${resource.id}.Resource>`, resource };
  const value = fieldOf(resource, field, change, graph.place.account);
  // A read may give the id of some other resource, such as a subnet of a VPC.
  const isOthersId = !made && /(Id|Arn)$/.test(field) && value.startsWith('<') && serviceOfTitle(title) === 'ec2';
  return isOthersId || (made && field === 'VpcId' && value !== made.id) ? {} : { value, resource };
}
