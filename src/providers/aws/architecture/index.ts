import { type Architecture, type Connection, EACH_ITERATION } from '../../architecture.ts';
import type { Command } from '../../cloud.ts';
import type { KnownStep } from '../../known-step.ts';
import { buildGraph } from '../graph/build.ts';
import type { Reader } from '../reader.ts';
import { Components } from './components.ts';
import { placeInNetworks } from './placement.ts';
import { INTERNET, type Link, trafficOf } from './traffic.ts';
import { wiringOf } from './wiring.ts';

/** `commands` describe the steps, one each. */
export function architectureOf(
  steps: KnownStep[],
  commands: Command[],
  reader: Reader,
  region = '<REGION>',
): Architecture {
  // Each iteration of a loop gets a number of its own here, so that a change leads back to its command.
  const numbered = steps.map(({ step }, index) => ({ number: index + 1, step }));
  const graph = buildGraph(numbered, reader, { region, account: '<ACCOUNT_ID>' });
  const components = new Components(graph);
  // Resources come first, since a step may remove one that a later step makes again.
  for (const change of graph.changes.toSorted((a, b) => Number(!graph.madeBy(a)) - Number(!graph.madeBy(b)))) {
    const command = commands[(change.step ?? 0) - 1];
    // A new VPC's defaults share its step.
    const isImplied = command?.title === 'ec2 create-vpc' && change.title !== command.title;
    if (command && command.effect !== 'read' && !isImplied) components.addChange(change, command);
  }
  placeInNetworks(components);
  const { stated, guessed } = wiringOf(components);
  const certain = connectionsOf([...trafficOf(components), ...stated]);
  const linked = new Set(certain.flatMap(({ from, to }) => [`${from}\n${to}`, `${to}\n${from}`]));
  const connections = [...certain, ...connectionsOf(guessed).filter(({ from, to }) => !linked.has(`${from}\n${to}`))];
  if (connections.some(({ from }) => from === INTERNET.id)) components.add(INTERNET);
  const inPlan = (number: number): number => steps[number - 1]?.number ?? number;
  return {
    connections,
    components: [...components.all.values()].map((one) => ({
      ...one,
      detail: steps[(one.ownStep ?? one.removedBy ?? 0) - 1]?.step.forEach ? EACH_ITERATION : one.detail,
      ownStep: one.ownStep && inPlan(one.ownStep),
      removedBy: one.removedBy && inPlan(one.removedBy),
      steps: [...new Set(one.steps.map(inPlan))].sort((a, b) => a - b),
    })),
  };
}

const connectionsOf = (links: Link[]): Connection[] =>
  links.flatMap(({ from, to, ...rest }) => (from && to ? { ...rest, from: from.id, to: to.id } : []));
