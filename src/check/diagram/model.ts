import type { PlannedChange } from '../../base/events.ts';
import { groupBy } from '../../base/group-by.ts';
import { oneLine } from '../../base/text.ts';
import type { Component, Connection } from '../../providers/architecture.ts';
import type { Cloud, Command } from '../../providers/cloud.ts';
import { type Cost, sumOf } from '../../providers/cost.ts';
import type { KnownStep } from '../../providers/known-step.ts';

/** `existing`: no step changes it. `failed`, `running` and `present` are for a run. */
export type Status = PlannedChange['action'] | 'replace' | 'existing' | 'failed' | 'running' | 'present';

export interface Box extends Omit<Component, 'ownStep' | 'removedBy'> {
  /** Absent for what is no resource, such as a region. */
  status?: Status;
  /** US dollars a month. */
  monthly?: number;
  /** For a box that stands for several alike: their names. */
  members?: string[];
}

/** All that a diagram shows, free of secrets and control characters. */
export interface Diagram {
  boxes: Box[];
  arrows: Connection[];
}

export interface DiagramSource {
  cloud: Cloud;
  steps: KnownStep[];
  region: string | undefined;
  cost?: Cost;
  /** What a step does to the resource of that name; undefined if only its command can tell. */
  statusOf(step: number, name: string): Status | undefined;
  /** Takes the secrets out of a text. */
  redact(text: string): string;
}

export const BY_EFFECT = { create: 'create', change: 'update', destroy: 'delete', read: 'none' } as const;

/** Of the statuses of a resource's steps, the first of these that is among them wins. */
const URGENT: Status[] = ['failed', 'running', 'conflict'];

function statusOf(
  { ownStep, removedBy, steps, role }: Component,
  ofStep: (step: number) => Status,
): Status | undefined {
  if (steps.length === 0) return role === 'outside' || role === 'area' ? undefined : 'existing';
  const all = steps.map(ofStep);
  const own = ownStep === undefined ? undefined : ofStep(ownStep);
  const urgent = URGENT.find((status) => all.includes(status));
  if (urgent) return urgent;
  const removal = removedBy === undefined ? 'none' : ofStep(removedBy);
  if (removal !== 'none') return (ownStep ?? 0) > (removedBy ?? 0) ? 'replace' : removal;
  if (own !== undefined && own !== 'none') return own;
  // To add or remove a part is to update the whole.
  if (all.some((status) => status !== 'none' && status !== 'unknown')) return 'update';
  return all.includes('unknown') ? 'unknown' : 'none';
}

export async function buildDiagram(source: DiagramSource): Promise<Diagram> {
  const { cloud, steps, cost } = source;
  const commands = cloud.describeAll(steps.map(({ step }) => step));
  const { components, connections } = await cloud.architecture(steps, commands, source.region);
  const effects = new Map<number, Command['effect']>(
    steps.map(({ number }, i) => [number, commands[i]?.effect ?? 'read']),
  );
  const clean = (text: string): string => oneLine(source.redact(text));
  // An id may hold a name, and so a secret.
  const ids = new Map(components.map(({ id }, index) => [id, `n${index}`]));
  const shares = sharesOf(cost, components);
  const boxes = components.map((component): Box => {
    const { id, role, type, name, detail, parent, steps: numbers } = component;
    const priced = shares.get(component);
    return {
      ...{ id: ids.get(id) ?? '', parent: ids.get(parent ?? ''), role, steps: numbers },
      ...{ type: clean(type), name: clean(name), detail: detail && clean(detail) },
      status: statusOf(component, (step) => source.statusOf(step, name) ?? BY_EFFECT[effects.get(step) ?? 'read']),
      monthly: priced && sumOf(priced),
    };
  });
  const arrows = connections.flatMap(({ from, to, kind, label }) => {
    const [start, end] = [ids.get(from), ids.get(to)];
    return start && end ? { from: start, to: end, kind, label: label && clean(label) } : [];
  });
  return { boxes: withoutEmptyAreas(boxes), arrows: mergeArrows(arrows) };
}

/** The iterations of a loop share a step. A price goes to those whose size it names, and else to all alike. */
function sharesOf(cost: Cost | undefined, components: Component[]): Map<Component, { monthly: number }[]> {
  const byStep = groupBy(
    components.flatMap((component) => component.steps.map((step) => ({ step, component }))),
    ({ step }) => step,
  );
  const shares = (cost?.priced ?? []).flatMap(({ step, resource, monthly }) => {
    const all = byStep.get(step)?.map(({ component }) => component) ?? [];
    const sized = all.filter(({ detail }) => resource.split(/[\s,()]+/).includes(detail?.split(' · ').at(-1) || '?'));
    const payers = sized.length > 0 ? sized : all;
    return payers.map((component) => ({ component, monthly: monthly / payers.length }));
  });
  return groupBy(shares, ({ component }) => component);
}

function withoutEmptyAreas(boxes: Box[]): Box[] {
  const parents = new Set(boxes.map(({ parent }) => parent));
  return boxes.filter(({ id, role }) => role !== 'area' || parents.has(id));
}

/** One arrow from a box to another, with the labels of all. */
export function mergeArrows(arrows: Connection[]): Connection[] {
  const merged = new Map<string, Connection>();
  for (const arrow of arrows.filter(({ from, to }) => from !== to)) {
    const first = merged.get(`${arrow.from} ${arrow.to}`) ?? arrow;
    const labels = new Set([first.label, arrow.label].flatMap((label) => (label ? label.split(', ') : [])));
    merged.set(`${arrow.from} ${arrow.to}`, { ...first, label: [...labels].join(', ') || undefined });
  }
  return [...merged.values()];
}
