import { isObject } from '../../../../base/json.ts';
import type { Graph, Resource } from '../graph.ts';
import type { Host } from '../network/hosts.ts';
import type { TypeName } from '../types.ts';
import { idSymbolsIn, parseArn, textAt, valuesAt } from '../values.ts';

/** The types that an app may be told of, each with the word by which a variable says that it holds such a name. */
const WORDS: [TypeName, RegExp][] = [
  ['table', /table/i],
  ['bucket', /bucket/i],
  ['queue', /queue/i],
  ['topic', /topic/i],
  ['secret', /secret/i],
  ['stream', /stream/i],
  ['delivery stream', /stream|firehose/i],
  ['state machine', /machine/i],
  ['event bus', /bus/i],
];

function variablesOf({ settings }: Host): [name: string, value: string][] {
  const ofFunction = valuesAt(settings, 'environment', 'Variables').flatMap((map) =>
    isObject(map) ? Object.entries(map) : [],
  );
  const ofContainers = valuesAt(settings, 'container-definitions', 'environment');
  return [
    ...ofFunction.map(([name, value]): [string, string] => [name, String(value)]),
    ...ofContainers.map((one): [string, string] => [textAt(one, 'name') ?? '', textAt(one, 'value') ?? '']),
  ];
}

/** The resources that an app's environment variables name, which it is then taken to call. */
export function resourcesInVariables(graph: Graph, app: Host): Pick<Resource, 'arn'>[] {
  return variablesOf(app).flatMap(([name, value]): Pick<Resource, 'arn'>[] => {
    // The secret that RDS keeps for a database is no resource of the graph.
    if (parseArn(value)?.path.startsWith('secret:rds!')) return [{ arn: value }];
    const isPlain = idSymbolsIn(value).length === 0 && !value.startsWith('arn:');
    return WORDS.flatMap(([type, word]) =>
      isPlain && !word.test(name) ? [] : (graph.peek(type, value, app.resource.made.region) ?? []),
    );
  });
}
