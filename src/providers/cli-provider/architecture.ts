import { own } from '../../base/json.ts';
import { type Architecture, type Component, type Connection, EACH_ITERATION, regionArea } from '../architecture.ts';
import type { Command } from '../cloud.ts';
import { dependencies } from '../dependencies.ts';
import type { KnownStep } from '../known-step.ts';

const REST_CALL = /^[A-Z]+ \//;

/** `pubsub topics` for `pubsub topics create`, and `dns_records` for `POST /zones/…/dns_records`. */
function typeOf(title: string): string {
  if (REST_CALL.test(title))
    return (
      title
        .split('/')
        .findLast((part) => part !== '*')
        ?.replaceAll('_', ' ') ?? title
    );
  const words = title.replace(/^(alpha|beta|preview|wrangler) /, '').split(' ');
  return words.slice(0, Math.max(1, words.length - 1)).join(' ');
}

/** A resource for each type and name that the steps change, with an arrow to each that it names. */
export function architectureOf(
  steps: KnownStep[],
  commands: Command[],
  boundaries: Record<string, string> | undefined,
  usualRegion: string | undefined,
): Architecture {
  const needs = dependencies(
    steps.map(({ step }) => step),
    commands,
  );
  const components = new Map<string, Component>();
  const byIndex = new Map<number, Component>();
  const connections: Connection[] = [];
  const depthOf = ({ parent }: Component): number => {
    const outer = components.get(parent ?? '');
    return outer ? depthOf(outer) + 1 : 0;
  };
  for (const [index, { title, subject, effect, region }] of commands.entries()) {
    const number = steps[index]?.number;
    if (effect === 'read' || number === undefined) continue;
    const type = typeOf(title);
    const boundary = own(boundaries, type);
    const id = `${type}\n${subject}`;
    const named = (needs[index] ?? []).flatMap((earlier) => byIndex.get(earlier) ?? []).filter((one) => one.id !== id);
    const [outer] = named.filter(({ role }) => role === 'boundary').sort((a, b) => depthOf(b) - depthOf(a));
    const area = !outer && region !== undefined ? regionArea(region === '<REGION>' ? usualRegion : region) : undefined;
    if (area) components.set(area.id, area);
    const component: Component = components.get(id) ?? {
      ...{ id, role: boundary ? 'boundary' : 'main', type: boundary ?? type, name: subject },
      ...{ parent: (outer ?? area)?.id, steps: [], detail: steps[index]?.step.forEach && EACH_ITERATION },
    };
    component.steps.push(number);
    if (effect === 'destroy' && /^DELETE | delete$/.test(title)) component.removedBy = number;
    else component.ownStep ??= number;
    components.set(id, component);
    byIndex.set(index, component);
    for (const other of named) if (other.role === 'main') connections.push({ from: id, to: other.id, kind: 'uses' });
  }
  return { components: [...components.values()], connections };
}
