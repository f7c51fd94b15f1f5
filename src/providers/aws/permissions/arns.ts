import { own, stringsIn } from '../../../base/json.ts';
import { matchesGlob } from '../../../base/text.ts';
import { ANY, type ApiCall, isArn, lastPart, orAny, type Place, textsOf } from './api-call.ts';
import { ARN_VARIABLES } from './arn-variables.ts';
import { ec2TypesOf, ec2Values } from './ec2-arns.ts';
import { balancerArnOf, balancerResources } from './elb-arns.ts';
import { type IamAction, iamService } from './iam-data.ts';

// Fills the ARN formats of AWS's reference from a request.

const VARIABLE = /\$\{(\w+)\}/g;

/** The reference calls these optional, yet the call is authorised against them even if it names none. */
const ALWAYS_CHECKED: Record<string, string[]> = {
  'ec2:CreateSecurityGroup': ['vpc'],
  'ec2:CreateNatGateway': ['vpc'],
  'ec2:RunInstances': ['volume'],
  'ec2:CreateImage': ['snapshot'],
  'ec2:CopyImage': ['snapshot'],
  'elasticache:CreateCacheCluster': ['subnetgroup'],
  'elasticache:CreateReplicationGroup': ['cluster', 'subnetgroup'],
  'wafv2:CreateWebACL': ['ipset', 'managedruleset', 'regexpatternset', 'rulegroup'],
  'wafv2:UpdateWebACL': ['ipset', 'managedruleset', 'regexpatternset', 'rulegroup'],
};

/** The type of resource that a noun of the API stands for, where the two differ. */
const TYPE_OF_NOUN: Record<string, string[]> = {
  'events rule': ['rule-on-default-event-bus', 'rule-on-custom-event-bus'],
  'elasticache cachecluster': ['cluster'],
  'elasticache cachesubnetgroup': ['subnetgroup'],
  'elasticache cacheparametergroup': ['parametergroup'],
  'cloudfront distributionwithtags': ['distribution'],
  'iam openidconnectprovider': ['oidc-provider'],
  'kms keymetadata': ['key'],
  'lambda version': ['function version'],
  'rds dbinstance': ['db'],
  'rds dbcluster': ['cluster'],
  'rds dbsnapshot': ['snapshot'],
  'rds dbsubnetgroup': ['subgrp'],
  'sns subscription': ['topic'],
};

const plain = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** `CreateLogGroup` is about a `LogGroup`. */
export const nounIn = (operation: string): string => operation.replace(/^[A-Z][a-z]+/, '');

function valuesOf(call: ApiCall, variable: string, type: string): string[] {
  const known = own(own(ARN_VARIABLES, call.prefix), variable);
  if (known) return known(call, type);
  if (call.prefix === 'ec2') return ec2Values(call, variable, type);
  const isOwnName = plain(variable) === plain(`${nounIn(call.operation)}Name`);
  return textsOf(call, variable, `${variable}s`, ...(isOwnName ? ['Name'] : []));
}

/** A format with its place filled in. */
function placed(format: string, { partition, region, account }: Place): string {
  const parts = { Partition: partition, Region: region, Account: account, AccountId: account };
  return format.replace(VARIABLE, (variable, name: string) => own(parts, name) ?? variable);
}

interface Resources {
  type: string;
  arns: string[];
  /** How much of the ARN the request gives. */
  named: 'whole' | 'part' | 'none';
}

function resourcesOfType(call: ApiCall, type: string): Resources {
  const written = own(iamService(call.prefix)?.arns, type) ?? ANY;
  const format = placed(written, call.place);
  const isOfType = (text: string): boolean => isArn(text) && matchesGlob(written.replace(VARIABLE, ANY), text);
  const variables = [...format.matchAll(VARIABLE)].map(([text, name = '']) => ({
    text,
    values: valuesOf(call, name, type),
  }));
  const inRequest = Object.values(call.request).flatMap((value) =>
    [value].flat().filter((item) => typeof item === 'string'),
  );
  const given = [...variables.flatMap(({ values }) => values), ...stringsIn(inRequest)].filter(isOfType);
  const filled = variables.reduce(
    (arns, { text, values }) =>
      orAny(values)
        .filter((value) => !isOfType(value))
        .flatMap((value) => arns.map((arn) => arn.replace(text, () => (isArn(value) ? lastPart(value) : value)))),
    [format],
  );
  const isNamed = variables.map(({ values }) => values.length > 0);
  if (given.length > 0) return { type, arns: [...given, ...(isNamed.at(-1) ? filled : [])], named: 'whole' };
  return { type, arns: filled, named: !isNamed.includes(true) ? 'none' : isNamed.includes(false) ? 'part' : 'whole' };
}

/** Every resource of a type, in the call's account and region. */
export const anyOfType = (call: ApiCall, type: string): string =>
  placed(own(iamService(call.prefix)?.arns, type) ?? ANY, call.place).replace(VARIABLE, ANY);

/** The resources that a call is authorised against. */
export function resourcesOf(call: ApiCall, { id, required, optional }: IamAction): string[] {
  if (required.length + optional.length === 0) return [ANY];
  if (call.service === 'elbv2') return balancerResources(call);
  // A call on tags takes resources of many types, and the reference may call each of them required.
  const tagged = id.includes('Tag') ? textsOf(call, 'ResourceArn').filter(isArn) : [];
  if (tagged.length > 0) return tagged;
  const always = [...(own(ALWAYS_CHECKED, id) ?? []), ...(call.prefix === 'ec2' ? ec2TypesOf(call, optional) : [])];
  const others = optional.map((type) => resourcesOfType(call, type));
  const certain = [
    ...required.flatMap((type) => resourcesOfType(call, type).arns),
    ...others.flatMap(({ type, arns, named }) =>
      named === 'whole' ? arns : always.includes(type) ? anyOfType(call, type) : [],
    ),
  ];
  if (certain.length > 0) return certain;
  const likely = others.filter(({ named }) => named === 'part');
  return (likely.length > 0 ? likely : others).flatMap(({ arns }) => arns);
}

/** The ARN of the resource that a call makes or reads; with a `noun`, of that one. Undefined if there is no such type. */
export function arnOf(call: ApiCall, noun = nounIn(call.operation)): string | undefined {
  const nouns = [plain(noun), plain(noun).replace(/s$/, '')];
  if (call.service === 'elbv2') return nouns.map((one) => balancerArnOf(call, one)).find(Boolean);
  const all = Object.keys(iamService(call.prefix)?.arns ?? {});
  const types = nouns.flatMap(
    (one) => own(TYPE_OF_NOUN, `${call.prefix} ${one}`) ?? all.filter((type) => plain(type) === one),
  );
  const found = types.map((type) => resourcesOfType(call, type));
  const best = found.find(({ named }) => named === 'whole') ?? found[0];
  if (!best) return undefined;
  const [first, ...rest] = new Set(best.arns);
  // The other forms of one ARN only add to it, as a log group's `:*` does.
  return first !== undefined && rest.every((arn) => arn.endsWith(`/${lastPart(first)}`) || arn.startsWith(`${first}:`))
    ? first
    : anyOfType(call, best.type);
}
