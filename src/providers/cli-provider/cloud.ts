import { rejected } from '../../base/errors.ts';
import { canonical, type Json, mapStrings, mapValues, own, stringsIn } from '../../base/json.ts';
import { HIDDEN } from '../../base/secrets.ts';
import { parsePath } from '../../plan/path.ts';
import { namesProducedBy } from '../../plan/placeholders.ts';
import { Step } from '../../plan/schema.ts';
import { type Cloud, type Fixer, warning } from '../cloud.ts';
import type { Adapter } from './adapter.ts';
import { architectureOf } from './architecture.ts';
import { prepare } from './call.ts';
import { describe } from './describe.ts';
import type { Line } from './line.ts';
import { signatureOf } from './parse.ts';
import { resourceProviderFor } from './resource-provider.ts';
import { conceal } from './secrets.ts';

export function cloudOf(adapter: Adapter): Cloud {
  const { name, accountFlag, secretRead, secretSources, noOpStep, tooling, place, collecting, deploying } = adapter;
  const linesOf = (steps: Step[]): Line[] => {
    adapter.learn(steps);
    return steps.map((step) => adapter.parse(step));
  };
  return {
    ...{ name, accountFlag, secretRead, secretSources, noOpStep, tooling, place, collecting },
    deploying: { ...deploying, workload: (steps) => deploying.workload(linesOf(steps)) },
    describe: (step) => describe(adapter.parse(step), adapter),
    describeAll: (steps) => linesOf(steps).map((line) => describe(line, adapter)),
    // How these clouds' commands bear on each other is not known, so they keep the plan's order.
    footprint: () => ({ acts: 'alone', names: [], mentions: [], relies: [] }),
    normalisers: [synonyms(adapter), paths(adapter)],
    fixers: [],
    findings({ commands }) {
      const lines = linesOf(commands);
      const why = adapter.unchecked(lines);
      const unchecked = warning(
        'syntax/unchecked',
        `${why}, so commands and flags went unchecked`,
        `run: clanker doctor --${name}`,
      );
      return [
        ...(why ? [{ step: null, ...unchecked }] : []),
        ...lines.flatMap((line, i) =>
          (adapter.classifyCommand(line).advice ?? []).map((issue) => ({ step: i + 1, ...issue })),
        ),
      ];
    },
    architecture: async (steps, commands, region) => architectureOf(steps, commands, adapter.boundaries, region),
    withScript() {
      throw rejected('wiring/script', `no ${name} command is known to carry a script`);
    },
    builtIns: () => ({}),
    operations: () => undefined,
    signature(title) {
      const line = adapter.parse({ args: title.split(' ') });
      return line.spec && signatureOf(line.title, line.spec);
    },
    producesSecret(step) {
      const more = adapter.secretsInReply(adapter.parse(step));
      return Object.values(step.produces ?? {}).some((path) =>
        stringsIn(conceal(replyAt(path), more)).includes(HIDDEN),
      );
    },
    async connect(connection) {
      const client = await adapter.connect(connection);
      const { secrets } = connection;
      return {
        target: client.target,
        require(steps) {
          for (const step of steps) client.require?.(adapter.parse(step));
        },
        prepare: (step, values) => prepare({ adapter, client, secrets }, step, values),
        resources: (read, deployId) => resourceProviderFor({ adapter, read, target: client.target }, deployId),
      };
    },
  };
}

/** A reply with something at a path. */
const replyAt = (path: string): Json =>
  (parsePath(path) ?? []).reduceRight(
    (inner: Json, segment) => (segment.kind === 'field' ? { [segment.name]: inner } : [inner]),
    'x',
  );

/** Turns a rewriting of one step into a fixer that has nothing to say once it is done. */
const rewriting =
  (code: string, message: string, rewrite: (step: Step, taken: ReadonlySet<string>) => Step): Fixer =>
  (plan, given) => {
    const taken = new Set([...given, ...namesProducedBy(plan.commands)]);
    return plan.commands.flatMap((step, index) => {
      const next = rewrite(step, taken);
      return canonical(next) === canonical(step) ? [] : { index, steps: [next], code, message };
    });
  };

const synonyms = (adapter: Adapter): Fixer =>
  rewriting('wiring/placeholder-spelling', 'a built-in placeholder got its usual name', (step, taken) =>
    Step.parse(
      mapStrings(JSON.parse(JSON.stringify(step)), (text) =>
        text.replace(/<([A-Z_]+)>/g, (token, name: string) => {
          const usual = own(adapter.synonyms, name);
          return usual && !taken.has(name) ? `<${usual}>` : token;
        }),
      ),
    ),
  );

function paths(adapter: Adapter): Fixer {
  const fixer = rewriting('wiring/output-path', 'a path was fitted to the reply', (step) => {
    const fitted = (path: string): string => adapter.path?.(adapter.parse(step), path) ?? path;
    return {
      ...step,
      produces: step.produces && mapValues(step.produces, fitted),
      until: step.until && { ...step.until, path: fitted(step.until.path) },
    };
  });
  return (plan, ...rest) => {
    adapter.learn(plan.commands);
    return fixer(plan, ...rest);
  };
}
