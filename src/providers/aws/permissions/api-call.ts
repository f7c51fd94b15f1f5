import { asList, isObject, type Json, type JsonObject } from '../../../base/json.ts';
import type { CommandSpec } from '../cli/catalog.ts';
import { fact } from '../resources/facts.ts';

/** Stands for a value, or a part of one, that is not known before the run. It is also IAM's wildcard. */
export const ANY = '*';

/** The parts of an ARN that say where a resource is. Each may be `ANY`. */
export interface Place {
  partition: string;
  region: string;
  account: string;
}

/** A command, with `ANY` in the place of all that is not known. */
export interface ApiCall {
  title: string;
  /** As the CLI names it. */
  service: string;
  /** As IAM names the service. */
  prefix: string;
  /** The API's operation; for a waiter, the one that it polls. Empty for a command that is the CLI's own. */
  operation: string;
  spec?: CommandSpec;
  request: JsonObject;
  positionals: string[];
  place: Place;
}

/** One action on one resource. */
export interface Need {
  action: string;
  resource: string;
  condition?: { key: string; values: string[] };
  /** Only some runs need it, such as the first in an account that lacks a service-linked role. It is granted, and not simulated. */
  isOccasional?: boolean;
  /** AWS itself authorises the call against this wildcard, as EC2 does for an id that it has yet to give. */
  isExact?: boolean;
}

/** What a rule may know besides the call. */
export interface PlanFacts {
  /** The calls of the plan's earlier steps. */
  earlier: ApiCall[];
  /** Says what the policy may lack, or where it is wider than it need be. */
  undetermined(message: string): void;
}

/** The values at a path of members, through lists and whatever the case of the names. */
export const valuesAt = (value: Json | undefined, ...path: string[]): Json[] =>
  path.reduce((found, name) => found.flatMap((item) => asList(fact(item, name))), asList(value));

export const textsAt = (value: Json | undefined, ...path: string[]): string[] =>
  valuesAt(value, ...path).flatMap((item) => (typeof item === 'object' || item === '' ? [] : String(item)));

/** The texts of several parameters. */
export const textsOf = ({ request }: ApiCall, ...members: string[]): string[] =>
  members.flatMap((member) => textsAt(request, member));

// These hold the user's own keys, which may look like a parameter's name.
const FREE_FORM = ['tags', 'environment', 'variables', 'item', 'parameters'];

/** The texts, at any depth, of the members whose names pass a test. */
export function textsUnder(value: Json, isWanted: (member: string) => boolean, member = ''): string[] {
  if (FREE_FORM.includes(member.toLowerCase())) return [];
  if (Array.isArray(value)) return value.flatMap((item) => textsUnder(item, isWanted, member));
  if (isObject(value)) return Object.entries(value).flatMap(([name, item]) => textsUnder(item, isWanted, name));
  return typeof value === 'string' && value !== '' && isWanted(member) ? [value] : [];
}

export const isArn = (text: string): boolean => text.startsWith('arn:');

export const lastPart = (text: string): string => text.replace(/.*[:/]/, '');

export const regionalArn = ({ partition, region, account }: Place, prefix: string, resource: string): string =>
  `arn:${partition}:${prefix}:${region}:${account}:${resource}`;

export const iamArn = (place: Place, resource: string): string =>
  regionalArn({ ...place, region: '' }, 'iam', resource);

export const s3Arn = ({ partition }: Place, path: string): string => `arn:${partition}:s3:::${path}`;

/** Each of the actions on each of the resources. */
export const needs = (actions: string[], resources: string[], more?: Partial<Need>): Need[] =>
  actions.flatMap((action) => resources.map((resource) => ({ action, resource, ...more })));

export const orAny = (texts: string[]): string[] => (texts.length > 0 ? texts : [ANY]);
