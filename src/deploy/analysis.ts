import type { Tree } from './tree.ts';

export interface Docker {
  file: string;
  context: string;
  stages: string[];
  baseImage: string;
  ports: number[];
  command: string | null;
  healthcheck: string | null;
  volumes: string[];
  /** The variables that the image sets. */
  env: string[];
  buildArgs: string[];
}

export interface Service {
  name: string;
  role: 'app' | 'database' | 'tool';
  image: string | null;
  build: { context: string; dockerfile: string; target: string | null; args: Record<string, string> } | null;
  /** Inside the container. */
  ports: number[];
  isPublished: boolean;
  dependsOn: string[];
  volumes: string[];
  readsEnvFile: boolean;
}

export interface Compose {
  file: string;
  services: Service[];
  /** The service that gets the traffic. */
  primary: string | null;
  requiredEnv: string[];
}

/** What `deploy --analyze --json` prints. Paths are from the root of the repository. */
export interface Analysis {
  name: string;
  source: string;
  /** The folder of the app. */
  path: string;
  /** The folder in which it is built, which for a workspace is above it. */
  context: string;
  /** In a monorepo, the folders of all that could be deployed. */
  apps: string[];
  language: string | null;
  version: string | null;
  framework: string | null;
  packageManager: string | null;
  /** Where the project does not pin it, and needs a certain one. */
  packageManagerVersion: string | null;
  installCommand: string | null;
  buildCommand: string | null;
  startCommand: string | null;
  port: number | null;
  healthPath: string | null;
  staticOutput: string | null;
  requiredEnv: string[];
  optionalEnv: string[];
  databases: string[];
  /** Where the app's driver needs its own in a database's URL. */
  databaseScheme: string | null;
  migrations: { tool: string; command: string | null } | null;
  docker: Docker | null;
  compose: Compose | null;
  /** The known app that it is. */
  overlay: string | null;
  /** The file that shows each fact, by field; for a list, by `field.item`. */
  evidence: Record<string, string>;
  /** The fields that hold a framework's default, which no file states. */
  assumed: string[];
  notes: string[];
}

export type Single = Exclude<
  keyof Analysis,
  'requiredEnv' | 'optionalEnv' | 'databases' | 'evidence' | 'assumed' | 'notes'
>;

/** An analysis in the making. The first to state a fact decides it, so surer sources go first. */
export class Study {
  readonly facts: Analysis;
  /** The folders of the workspace's own packages that the app uses. */
  readonly packages: string[] = [];

  constructor(
    readonly tree: Tree,
    name: string,
    source: string,
    readonly path: string,
  ) {
    this.facts = {
      ...{ name, source, path, context: path, apps: [] },
      ...{
        language: null,
        version: null,
        framework: null,
        packageManager: null,
        packageManagerVersion: null,
        databaseScheme: null,
      },
      ...{
        installCommand: null,
        buildCommand: null,
        startCommand: null,
        port: null,
        healthPath: null,
        staticOutput: null,
      },
      ...{
        requiredEnv: [],
        optionalEnv: [],
        databases: [],
        migrations: null,
        docker: null,
        compose: null,
        overlay: null,
      },
      ...{ evidence: {}, assumed: [], notes: [] },
    };
  }

  state<Field extends Single>(
    field: Field,
    value: Analysis[Field] | undefined | false,
    file: string | undefined,
  ): void {
    if (this.facts[field] !== null || !value || !file) return;
    this.facts[field] = value;
    this.facts.evidence[field] = file;
  }

  assume<Field extends Single>(field: Field, value: Analysis[Field] | undefined, file: string | undefined): void {
    if (this.facts[field] === null && value && file) this.facts.assumed.push(field);
    this.state(field, value, file);
  }

  add(field: 'requiredEnv' | 'optionalEnv' | 'databases', item: string, file: string): void {
    if (this.facts[field].includes(item)) return;
    this.facts[field].push(item);
    this.facts.evidence[`${field}.${item}`] = file;
  }

  /** A file in the app's folder. */
  file(...names: string[]): string | undefined {
    return this.tree.first(this.path, ...names);
  }

  /** The app's own code with one of these endings, without its tests and tools. */
  code(endings: string): string[] {
    const pattern = new RegExp(`\\.(${endings})$`);
    const own = (folder: string): string[] =>
      this.tree
        .find(folder, pattern)
        .filter((path) => !NOT_THE_APP.test(path.slice(folder === '.' ? 0 : folder.length)));
    return [this.path, ...this.packages].flatMap(own).slice(0, MOST_CODE);
  }
}

const MOST_CODE = 3000;

export const NOT_THE_APP =
  /(^|\/)(tests?|__tests__|__mocks__|specs?|e2e|cypress|fixtures|testdata|docs?|examples?|scripts|tools|tooling|bench\w*|vendor|venv|target|\.[\w-]+)\/|[._-](test|spec|min|d)\.\w+$|(^|\/)(tests?\.py|test_\w+\.py|(playwright|vitest|jest|cypress|eslint)\.config\.\w+)$/;

/** What a stack tells the detectors that all stacks share. */
export interface Stack {
  manifest: string;
  /** The names of its libraries, with blanks between. */
  libraries: string;
  /** The endings of its source files. */
  endings: string;
  defaultPort?: number;
}

/** The first entry of a table that is among the libraries. An entry is `name`, or `name=library`. */
export function among(libraries: string, table: string): string | undefined {
  const all = libraries.split(/\s+/);
  return table
    .split(/\s+/)
    .map((entry) => entry.split('='))
    .find((pair) => all.some((one) => one === pair.at(-1) || one.startsWith(`${pair.at(-1)}/v`)))?.[0];
}
