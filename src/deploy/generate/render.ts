import { rejected } from '../../base/errors.ts';
import type { Json, JsonObject } from '../../base/json.ts';
import { count, slugOf } from '../../base/text.ts';
import { literal } from '../../plan/placeholders.ts';
import type { Plan, Step } from '../../plan/schema.ts';
import type { Body } from '../../planner/conversation.ts';
import type { Cloud } from '../../providers/cloud.ts';
import type { App, Fit, Settings, Surroundings } from '../../providers/deploying.ts';
import type { Analysis } from '../analysis/analysis.ts';
import type { Tree } from '../analysis/tree.ts';
import type { Values } from '../apps/carry-over.ts';
import type { EarlierDeploy } from '../apps/earlier.ts';
import { runsItsCompose } from '../packaging/package.ts';
import { isSinglePage, SITE_PORT } from '../packaging/recipes.ts';
import { assemble, surveyParts } from './blueprint.ts';
import { prepareBuild } from './builds.ts';
import { estimate } from './decide.ts';
import { environmentFor, releaseCommandOf } from './environment.ts';
import { notesOn, warningsOn } from './notes.ts';
import { overlayNamed } from './overlays.ts';
import { declareVariables, storedSecrets, variablesToKeep } from './variables.ts';

export interface BlueprintInput extends Values, Omit<Surroundings, 'port' | 'healthPath' | 'deployed'> {
  cloud: Cloud;
  analysis: Analysis;
  tree: Tree;
  app: App;
  name?: string;
  earlier?: EarlierDeploy;
  /** The names that this deploy, and not an earlier one, was given. */
  givenNow: string[];
}

const NO_FIT: Fit = { features: [], fills: {}, notes: [], warnings: [] };

/** In one order, so that a later deploy does not differ by it. */
const sorted = (map: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(map).sort(([a], [b]) => (a < b ? -1 : 1)));

const listOf = (map: Record<string, string>): JsonObject[] =>
  Object.entries(map).map(([name, value]) => ({ name, value, slug: slugOf(name), upper: name.toUpperCase() }));

/** Earlier releases still read theirs, so the place of a secret stays when the app no longer gets it. */
function secretPlacesOf({ cloud, earlier }: BlueprintInput, { secret }: Settings): JsonObject[] {
  const kept = (earlier && cloud.deploying.secretsIn?.(earlier.deployed)) ?? [];
  return [...new Set([...kept, ...Object.keys(secret).map((name) => slugOf(name))])].sort().map((slug) => ({ slug }));
}

/** A database that an earlier deploy made stays, and none of another engine is made beside it. */
function databasesOf({ analysis, method, app, earlier, cloud }: BlueprintInput): string[] {
  const kept = (earlier && cloud.deploying.databasesIn?.(earlier.deployed)) ?? [];
  const isSql = (engine: string): boolean => engine !== 'redis';
  const wanted = runsItsCompose(analysis, method) ? [] : app.databases.filter((one) => method.makes?.includes(one));
  const rival = wanted.find((engine) => isSql(engine) && !kept.includes(engine));
  if (rival && kept.some(isSql))
    throw rejected(
      'deploy/not-built',
      `the app now uses ${rival}, and its database is ${kept.find(isSql)}`,
      'give the URL of the new database with --secret, or deploy under another name',
    );
  return [...new Set([...kept, ...wanted])];
}

function asItRan({ cloud, earlier }: BlueprintInput, step: Step): Step | undefined {
  const { title, subject } = cloud.describe(step);
  return earlier?.deployed.steps.find((one) => one.title === title && cloud.describe(one.step).subject === subject)
    ?.step;
}

/** Fills in a method's blueprints for an app, and writes what they upload. */
export async function renderBlueprints(brief: BlueprintInput): Promise<Body & Pick<Plan, 'app'> & { folder: string }> {
  const { cloud, analysis, app, method, wishes, values, earlier } = brief;
  const { deploying } = cloud;
  const overlay = overlayNamed(analysis.overlay);
  const listens = !/site|files|worker/.test(method.form);
  const port = Number(values.APP_PORT ?? analysis.port ?? (app.kind === 'site' ? SITE_PORT : Number.NaN));
  if (listens && !(port > 0 && port < 65_536))
    throw rejected('deploy/unknown-app', 'nothing says which port the app listens on', 'pass --var APP_PORT=…');
  const databases = databasesOf(brief);
  const isUnreachable = values.HEALTH_PATH === undefined && method.reservedPaths?.test(analysis.healthPath ?? '/');
  const healthPath = String(values.HEALTH_PATH ?? ((!isUnreachable && analysis.healthPath) || '/'));
  const fit = (await deploying.fit?.({ ...brief, port, healthPath, deployed: earlier?.deployed })) ?? NO_FIT;
  const early = [...fit.features, ...databases, ...(wishes.domain ? ['domain'] : [])];
  const surveyed = surveyParts(cloud.name, method.parts, early);
  const url = wishes.domain ? `https://${wishes.domain}` : surveyed.url;
  const environment = environmentFor({
    ...{ ...brief, databases, listens },
    url: method.knowsUrl && app.kind !== 'site' ? url : undefined,
    taken: [...surveyed.names, 'APP', 'APP_PORT'],
  });
  const built = prepareBuild(brief, environment.settings, port);
  const { made, bundled } = built;
  const settings: Settings = {
    plain: sorted(environment.settings.plain),
    secret: sorted(environment.settings.secret),
  };
  const releaseCommand = releaseCommandOf(analysis, method);
  const workers = method.runsWorkers ? analysis.workers : [];
  const isGuessed = isUnreachable || analysis.assumed.includes('healthPath');
  const flags = {
    sql: databases.some((engine) => engine !== 'redis'),
    secrets: Object.keys(settings.secret).length > 0,
    images: built.hasImages,
    builds: made.builds.length > 0,
    native: method.form === 'native',
    guessedPath: app.kind !== 'site' && isGuessed && values.HEALTH_PATH === undefined,
    spa: isSinglePage(analysis),
    migrations: releaseCommand !== undefined,
    lowPort: port < 1024,
  };
  const features = [...early, ...Object.entries(flags).flatMap(([name, isOn]) => (isOn ? name : []))];
  const body = assemble({
    ...{ cloud: cloud.name, parts: method.parts, features },
    asItRan: (step) => asItRan(brief, step),
    fills: {
      ...{ domain: wishes.domain ?? '', releaseCommand: literal(releaseCommand ?? '') },
      ...built.fills,
      ...fit.fills,
      ...deploying.fills?.(settings, made.buildArgs ?? {}),
    },
    lists: {
      secrets: listOf(settings.secret),
      secretPlaces: secretPlacesOf(brief, settings),
      settings: listOf({ ...settings.plain, ...settings.secret }),
      generated: environment.generated,
      workers: workers.map(({ name, command }) => ({
        worker: name,
        upper: name.toUpperCase(),
        command: literal(command),
      })),
    },
  });

  const instanceType = wishes.instanceType ?? overlay?.instanceType;
  const detected: Record<string, Json | undefined> = {
    ...{ APP: brief.name ?? analysis.name, HEALTH_PATH: healthPath },
    ...values,
    ...{ APP_PORT: String(port), INSTANCE_TYPE: instanceType },
  };
  const cost = estimate(method, { ...wishes, instanceType }, features, { values, workers: workers.length });
  const warnings = [...new Set([...warningsOn(brief, databases), ...fit.warnings])];
  const notes = [
    ...fit.notes,
    ...(isUnreachable ? [`${method.name} keeps ${analysis.healthPath} for itself, so the app is tried at /.`] : []),
    // A cloud that can price the finished plan does so later.
    ...(cloud.estimateCost ? [] : [`Cost, an estimate from list prices with little traffic: ${cost}.`]),
    `It uploads ${bundled.source}, a copy of ${count(bundled.files, 'file')} as they are now.`,
    ...(built.isPublished ? ['Every one of those files becomes public.'] : []),
    ...notesOn(brief, made.generated, bundled),
    ...analysis.notes,
    ...(overlay?.notes ?? []),
    ...warnings,
  ];
  const locators = Object.fromEntries((deploying.secretLocators ?? []).map((name) => [name, `<${name}>`]));
  const secrets = method.isUpdatable ? storedSecrets(brief, environment, locators) : {};
  const vars = declareVariables(brief, body, environment, detected);
  const generated = environment.generated.map(({ name }) => name);
  return {
    ...body,
    folder: bundled.folder,
    app: {
      ...{ name: brief.name, source: analysis.source, method: method.name, url, build: built.build },
      ...{ port: listens ? port : undefined, requiredEnv: app.kind === 'site' ? [] : environment.required },
      ...(Object.keys(secrets).length > 0 && { secrets }),
      ...(method.isUpdatable && { variables: variablesToKeep(vars, environment, brief.givenNow), generated }),
      ...(warnings.length > 0 && { warnings }),
    },
    vars,
    notes: [...[...new Set(notes)].map(literal), ...(earlier ? [] : (body.notes ?? []))],
  };
}
