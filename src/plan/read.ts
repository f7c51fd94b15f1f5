import type { Node } from 'jsonc-parser';
import type * as z from 'zod';
import { asList, isObject, type Json, type JsonObject, own } from '../base/json.ts';
import { count, didYouMean } from '../base/text.ts';
import { type Document, readDocument } from './document.ts';
import { LIMITS, Plan, Step } from './schema.ts';
import { KUBERNETES, unsupportedError, unsupportedNamed } from './unsupported.ts';

const PROGRAMS: Record<string, string> = {
  gcloud: 'gcp',
  az: 'azure',
  wrangler: 'cloudflare',
  cloudflared: 'cloudflare',
  ...Object.fromEntries(['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].map((method) => [method, 'cloudflare'])),
};

// Clanker's plans for Kubernetes have a format of their own.
const KUBERNETES_FIELDS = ['helm_cmds', 'kubectl_cmds', 'manifests', 'clusterType', 'cluster_type'];

/** Reads a plan in any of the forms that people, models and Clanker save one. */
export function readPlan(text: string, source: string): Plan {
  const document = readDocument(text, source);
  const { fields, pathOf } = unwrap(toValue(document.root, document));
  const refuse = (path: PropertyKey[], cause: string, hint?: string): never =>
    document.refuse(pathOf(path), cause, hint);

  refuseUnsupported(fields);
  const { version, commands, provider, target, notes, outputs, vars, $schema: _, ...rest } = fields;
  if (![undefined, 0, 1, '1'].some((known) => known === version)) {
    refuse(['version'], `this release reads plans of version 1, not ${JSON.stringify(version)}`, 'upgrade clanker');
  }
  if (Array.isArray(commands) && commands.length > LIMITS.steps) {
    refuse(['commands'], `the plan has ${count(commands.length, 'step')}; the limit is ${count(LIMITS.steps, 'step')}`);
  }
  const steps = Array.isArray(commands) ? commands.map(toStep) : commands;
  const parsed = Plan.safeParse({
    ...rest,
    version: 1,
    provider: typeof provider === 'string' && provider.trim() ? provider.trim().toLowerCase() : providerOf(steps),
    commands: steps,
    ...(target !== undefined && { target: withTextAccount(target) }),
    ...(notes !== undefined && { notes: typeof notes === 'string' ? [notes] : notes }),
    ...(vars !== undefined && { vars: toMap(vars) }),
    ...(outputs !== undefined && { outputs: toMap(outputs, 'value') }),
  });
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  return refuse(...explain(issues.find((issue) => issue.code === 'unrecognized_keys') ?? issues[0]));
}

function refuseUnsupported(fields: JsonObject): void {
  const isKubernetes = KUBERNETES_FIELDS.some((field) => field in fields);
  const other = isKubernetes ? KUBERNETES : unsupportedNamed(String(fields.provider));
  if (other) throw unsupportedError(other.label);
}

/** Reads any JSON that a model wrote, as leniently as a plan. */
export function readValue(text: string, source: string): Json {
  const document = readDocument(text, source);
  return toValue(document.root, document);
}

/** Inside `args`, a number or an object stands for its own text: 1.10 must not become 1.1. */
function toValue(node: Node, document: Document, key?: string): Json {
  const children = node.children ?? [];
  if (node.type === 'array') {
    return children.map((child) =>
      key === 'args' && !['string', 'null'].includes(child.type) ? compact(child, document) : toValue(child, document),
    );
  }
  if (node.type !== 'object') return node.value;
  return Object.fromEntries(
    children.flatMap(({ children: [name, value] = [] }) =>
      name && value && value.type !== 'null' ? [[name.value, toValue(value, document, name.value)]] : [],
    ),
  );
}

function compact(node: Node, document: Document): string {
  const parts = (node.children ?? []).map((child) => compact(child, document));
  if (node.type === 'object') return `{${parts.join(',')}}`;
  if (node.type === 'array') return `[${parts.join(',')}]`;
  if (node.type === 'string') return JSON.stringify(node.value);
  return node.type === 'property' ? parts.join(':') : document.sourceOf(node);
}

/** Gives a bare list or a bare command its plan, and maps paths in that plan back to the text. */
function unwrap(value: Json): { fields: JsonObject; pathOf: (path: PropertyKey[]) => PropertyKey[] } {
  if (isObject(value) && !('args' in value)) return { fields: value, pathOf: (path) => path };
  const isList = Array.isArray(value) && typeof value[0] !== 'string';
  return { fields: { commands: isList ? value : [value] }, pathOf: (path) => path.slice(isList ? 1 : 2) };
}

function toStep(value: Json): Json {
  if (Array.isArray(value)) return { args: value.map((arg) => (typeof arg === 'number' ? String(arg) : arg)) };
  if (!isObject(value)) return value;
  const { produces, stdin, forEach, always, merge, remove, ...rest } = value;
  const map = withPlainNames(produces === undefined ? {} : toMap(produces, 'path'));
  return {
    ...rest,
    ...(!(isObject(map) && Object.keys(map).length === 0) && { produces: map }),
    ...(stdin && { stdin }),
    ...(always && { always }),
    ...(merge && { merge }),
    ...(asList(remove).length > 0 && { remove: asList(remove) }),
    ...(asList(forEach).length > 0 && { forEach }),
  };
}

/** Structured output cannot express an open map, so models give a list of pairs. */
function toMap(value: Json, field?: string): Json {
  if (!Array.isArray(value)) return value;
  const pairs = value.flatMap((item): [string, Json][] => {
    if (!isObject(item) || typeof item.name !== 'string') return [];
    const { name, ...rest } = item;
    return [[name, field === undefined ? rest : (rest[field] ?? null)]];
  });
  const map = Object.fromEntries(pairs);
  return Object.keys(map).length === value.length ? map : value;
}

/** `<VPC_ID>` and `vpc_id` can only mean `VPC_ID`, unless that is there as well. */
function withPlainNames(map: Json): Json {
  if (!isObject(map)) return map;
  const plain = Object.fromEntries(
    Object.entries(map).map(([name, path]) => [
      name
        .replace(/^<(.*)>$/, '$1')
        .replaceAll('-', '_')
        .toUpperCase(),
      path,
    ]),
  );
  return Object.keys(plain).length === Object.keys(map).length ? plain : map;
}

function withTextAccount(target: Json): Json {
  return isObject(target) && typeof target.account === 'number'
    ? { ...target, account: String(target.account) }
    : target;
}

function providerOf(steps: Json | undefined): string {
  const programs = asList(steps).map((step) => (isObject(step) ? String(asList(step.args)[0]) : ''));
  return (
    programs.map((program) => own(PROGRAMS, program) ?? own(PROGRAMS, program.toUpperCase())).find(Boolean) ?? 'aws'
  );
}

function explain(issue: z.core.$ZodIssue | undefined): [PropertyKey[], string, string?] {
  const path = issue?.path ?? [];
  const inStep = path[0] === 'commands' && typeof path[1] === 'number';
  const place = [inStep && `step ${Number(path[1]) + 1}`, path.slice(inStep ? 2 : 0).join('.')].filter(Boolean);
  const at = (cause: string): string => [...place, cause].join(': ');
  if (issue?.code === 'unrecognized_keys') {
    // Ignoring a field could run a plan without the condition or loop that its author counted on.
    const [key = ''] = issue.keys;
    const known = Object.keys(inStep ? Step.shape : Plan.shape);
    const isNested = path.length > (inStep ? 2 : 0);
    const hint = isNested ? undefined : (didYouMean(key, known) ?? `the fields are ${known.join(', ')}`);
    return [[...path, key], at(`unknown field "${key}"`), hint];
  }
  const message = (issue?.code === 'invalid_key' ? issue.issues[0]?.message : issue?.message) ?? 'not a plan';
  return [path, at(message.replace(/^Invalid input: /, '').replace(/expected (\w+), received undefined/, 'missing'))];
}
