import { distance } from 'fastest-levenshtein';
import { notReady } from '../../base/errors.ts';
import type { Finding } from '../../base/events.ts';
import { findTool } from '../../base/files.ts';
import { memo } from '../../base/memo.ts';
import { originOf } from '../../plan/origin.ts';
import { type Cloud, type Command, type Fixer, type Opening, warning } from '../cloud.ts';
import { openCatalog } from './cli/catalog.ts';
import { identifyInstall } from './cli/install.ts';
import { COLLECTING } from './collectors/index.ts';
import { describe, makerOf } from './command/describe.ts';
import { asMerge } from './command/merge-step.ts';
import { type Parsed, textParam } from './command/parse.ts';
import { producesSecret, secretRead, secretSources } from './command/secret-sources.ts';
import { pricingWith } from './cost/index.ts';
import { METHODS } from './deploy/methods.ts';
import { workloadOf } from './deploy/workload.ts';
import { FIXERS } from './fix/autofix.ts';
import { CLANKER_NORMALISERS } from './fix/clanker.ts';
import { type AwsFixer, withScript } from './fix/fixer.ts';
import { howToBind } from './fix/implicit.ts';
import { NORMALISERS } from './fix/normalise.ts';
import { graphFindings, graphFindingsIn } from './graph/index.ts';
import { permissionsWith } from './permissions/index.ts';
import { isWarmWanted, placeOf } from './place.ts';
import { Reader } from './reader.ts';
import { MARKER_TAG } from './resources/description.ts';
import { footprintOf } from './resources/footprint.ts';
import { markerOf, resourceTypeOf } from './resources/resource-types.ts';
import { RULES } from './rules/index.ts';
import { Runner } from './run/runner.ts';
import { signatureOf } from './signature.ts';

const INSTALL_HINT = 'install the AWS CLI (https://aws.amazon.com/cli/), or try --sandbox, which brings its own';

export async function openAws({ config }: Opening): Promise<Cloud> {
  const program = findTool('aws');
  const install = program === undefined ? undefined : await identifyInstall(program);
  const runner = install && new Runner(install, config !== undefined && isWarmWanted(config));
  runner?.warmUp();
  const catalog = install?.models === undefined ? undefined : openCatalog(install, install.models);
  const reader = new Reader(catalog);
  const types = memo((title) => resourceTypeOf(title, catalog));
  const described = new WeakMap<Parsed, Command>();
  const describeOnce = (parsed: Parsed): Command => {
    const marker = (): string | undefined => (markerOf(types(parsed.title)) === undefined ? undefined : MARKER_TAG);
    const command = described.get(parsed) ?? { ...describe(parsed), marker: marker() };
    described.set(parsed, command);
    return command;
  };
  const adapt =
    (fixer: AwsFixer): Fixer =>
    (plan, given, region) =>
      fixer({
        lines: reader.lines(plan.commands),
        reader,
        given,
        region,
        origin: originOf(plan),
        isRollback: (plan.undoes ?? plan.updates) !== undefined,
      });
  const installed = (): Runner => {
    if (runner) return runner;
    throw notReady(
      'cloud/cli',
      program ? `${program} does not run as the AWS CLI` : 'there is no aws on PATH',
      INSTALL_HINT,
    );
  };
  const why = install ? `the service models of ${install.program} were not found` : 'no AWS CLI was found';
  const unchecked: Finding[] = catalog
    ? []
    : [
        {
          step: null,
          ...warning(
            'syntax/unchecked',
            `${why}, so commands, flags, values and output paths went unchecked`,
            'run: clanker doctor',
          ),
        },
      ];
  return {
    name: 'aws',
    accountFlag: '--profile',
    place: placeOf,
    ...pricingWith(reader),
    ...permissionsWith(reader),
    collecting: COLLECTING,
    deploying: { ...METHODS, workload: (steps) => workloadOf(reader.lines(steps)) },
    secretRead,
    secretSources,
    producesSecret: (step) => producesSecret(step, reader.parse(step)),
    noOpStep: { args: ['sts', 'get-caller-identity'] },
    describe: (step) => asMerge(describeOnce(reader.parse(step)), reader.parse(step), step),
    describeAll(steps) {
      const lines = reader.lines(steps);
      return lines.map(({ parsed, index, step }) => {
        const command = asMerge(describeOnce(parsed), parsed, step);
        const madeBy = command.effect === 'destroy' ? makerOf(parsed, lines, index) : undefined;
        return madeBy === undefined ? command : { ...command, effect: 'change', madeBy };
      });
    },
    footprint(step) {
      const parsed = reader.parse(step);
      return footprintOf(parsed, describeOnce(parsed), types(parsed.title));
    },
    normalisers: NORMALISERS.map(adapt),
    clankerNormalisers: CLANKER_NORMALISERS.map(adapt),
    howToBind: (name, steps, index) => howToBind(name, reader.lines(steps), index),
    fixers: FIXERS.map(adapt),
    findings(plan) {
      const lines = reader.lines(plan.commands);
      return [...unchecked, ...RULES.flatMap((rule) => rule(lines))];
    },
    graphFindings: (steps, target) => graphFindings(steps, reader, target),
    graphFindingsIn: (steps, account) => graphFindingsIn(steps, reader, account),
    architecture: async (steps, commands, region) =>
      (await import('./architecture/index.ts')).architectureOf(steps, commands, reader, region),
    independence: async (steps) => (await import('./graph/order.ts')).independenceOf(steps, reader),
    withScript: (step, script) => ({ ...step, args: withScript(step, reader.parse(step), script) ?? step.args }),
    builtIns(plan): Record<string, string> {
      const group = reader.lines(plan.commands).find(({ parsed }) => parsed.title === 'elbv2 create-target-group');
      const port = group && textParam(group.parsed, 'port');
      return port && /^\d+$/.test(port) ? { APP_PORT: port } : {};
    },
    operations(service) {
      const kin = ['', 'api', 'v2'].flatMap((suffix) => catalog?.operations(service + suffix) ?? []);
      // A service may also go by its name in IAM, which only a near miss rules out.
      const isMisspelt = kin.length === 0 && catalog?.services().some((other) => distance(other, service) === 1);
      return kin.length > 0 || isMisspelt ? kin.map((operation) => `${service} ${operation}`) : undefined;
    },
    signature(title) {
      const spec = catalog?.command(title);
      return spec && signatureOf(spec);
    },
    tooling() {
      const { version, program: path, models } = installed().install;
      return `version ${version} at ${path}; ${models ? `service models in ${models}` : 'no service models found, so syntax goes unchecked'}`;
    },
    async method(profile) {
      await installed().adapt(process.env, profile);
      return installed().cold ? `a process per step, since ${installed().cold}` : 'a warm CLI';
    },
    connect: async (connection) => (await import('./run/session.ts')).connect(installed(), catalog, connection),
  };
}
