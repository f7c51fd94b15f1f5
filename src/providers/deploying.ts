import type { Json, JsonObject } from '../base/json.ts';
import type { Step } from '../plan/schema.ts';
import type { Read } from './cloud.ts';
import type { AppOperations } from './running-app.ts';

/** What a way to deploy needs to know of an app. */
export interface App {
  kind: 'site' | 'server' | 'compose' | 'worker';
  language: string | null;
  port: number | null;
  hasDockerfile: boolean;
  /** It has a Compose file that runs it, needed or not. */
  hasCompose: boolean;
  /** A site whose files are not there yet. */
  isUnbuilt: boolean;
  /** Those that it needs, and that the user did not name. */
  databases: string[];
  secrets: string[];
  /** It writes files that must last. */
  keepsState: boolean;
}

/** What the user asked for in flags. */
export interface DeployOptions {
  target?: string;
  instanceType?: string;
  newVpc?: boolean;
  enforceImageDeploy?: boolean;
  domain?: string;
  withoutCdn?: boolean;
  region?: string;
}

/** The variables that the app is to get, as texts with placeholders. */
export interface Settings {
  plain: Record<string, string>;
  secret: Record<string, string>;
}

/** The values of the blueprints' variables, and the number of workers. */
export interface Size {
  values: Record<string, Json | undefined>;
  workers: number;
}

export interface Method {
  name: string;
  /** Its word for --target. */
  target: string;
  why: string;
  /** What is made of the source. */
  form: 'image' | 'compose' | 'native' | 'site' | 'files' | 'worker';
  /** The files under `blueprints/CLOUD/`, in order. */
  parts: string[];
  /** The flags, beyond --target, that mean something to it. */
  takes?: (keyof DeployOptions)[];
  /** The databases that it can make. */
  makes?: string[];
  /** Its address is known before the app starts. */
  knowsUrl?: boolean;
  /** Its blueprint can have the cloud make up a secret. */
  generatesSecrets?: boolean;
  /** It runs migrations once before a release, so the start command leaves them out. */
  runsMigrations?: boolean;
  runsWorkers?: boolean;
  /** The paths that its front end may answer itself, so that they say nothing of the app. */
  reservedPaths?: RegExp;
  /** A later deploy can update what it made. */
  isUpdatable?: boolean;
  operations?: AppOperations;
  /** Added to the end of the Dockerfile. */
  epilogue?: string;
  /** Why it cannot run an app, if it cannot. */
  objection(app: App, wishes: DeployOptions): string | false;
  /**
   * US dollars a month, at list prices and with little traffic; null where the price is not known. For a cloud that prices
   * plans, it serves only to choose among methods.
   */
  cost(wishes: DeployOptions, features: string[], size: Size): [what: string, usd: number | null][];
}

export interface Port {
  step: number;
  what: string;
  port: string;
  /** It is only a default, which stays as the first release had it. */
  isDefault?: boolean;
}

/** What a plan's steps say of the app that they run. */
export interface Workload {
  /** The steps that start it. */
  launches: number[];
  built: string[];
  /** The private images that steps run. */
  images: { step: number; image: string }[];
  env: string[];
  /** Each of these must be the app's own port. */
  ports: Port[];
  /** Traffic goes to each of these, so it must be among its `open`. */
  doors?: (Port & { open: string[]; by: string })[];
}

/** What the earlier deploys of an app have done. */
export interface Deployed {
  steps: { step: Step; title: string; request: JsonObject }[];
  /** What those steps were given and have produced, secrets aside. */
  values: Record<string, Json>;
}

/** Where an app is to go. */
export interface Surroundings {
  method: Method;
  wishes: DeployOptions;
  /** From a look at the account. Without one, there is no `read` either. */
  facts: Record<string, Json>;
  read?: Read;
  deployed?: Deployed;
  /** The hosts in the addresses that the user has given the app, such as a database's. */
  hosts: string[];
  port: number;
  healthPath: string;
}

/** How the blueprints are to be filled in there. */
export interface Fit {
  features: string[];
  fills: JsonObject;
  notes: string[];
  warnings: string[];
}

export interface Deploying {
  /** The first that has no objection is the default. */
  methods: Method[];
  /** Words that bring what could be reused into a look at the account. */
  scan: string;
  fit?(surroundings: Surroundings): Promise<Fit>;
  /** The method of a deployment whose journal does not name it. */
  methodOf?(deployed: Deployed): string | undefined;
  /** The databases that earlier deploys made. They stay, whatever the code now says. */
  databasesIn?(deployed: Deployed): string[];
  /** Where each secret has a place of its own: the slugs of those that earlier deploys made. */
  secretsIn?(deployed: Deployed): string[];
  /** Where a secret of the app can be read again, as a variable's `from`. `values` are as in `Deployed`. */
  storedSecret?(name: string, values: Record<string, Json>): string;
  /** The commands that overwrite what earlier releases keep a version of, and so lose nothing. */
  versionedWrites?: string[];
  /** The names in `values` that `storedSecret` uses. */
  secretLocators?: string[];
  /** Its builds take a zip, and not a folder. */
  wantsZip?: boolean;
  /** Comes before the name of an official image. */
  mirror?: string;
  /** The settings in the forms that its blueprints' `@name`s stand for. */
  fills?(settings: Settings, buildArgs: Record<string, string>): Record<string, Json>;
  /** Files that its builds need beside the source. */
  buildFiles?(buildArgs: string[]): Record<string, string>;
  workload(steps: Step[]): Workload;
}

const KINDS = {
  site: 'a static site',
  server: 'a server',
  compose: 'several Compose services',
  worker: 'a Cloudflare Worker',
};

export const only = ({ kind }: App, ...kinds: App['kind'][]): string | false =>
  !kinds.includes(kind) && `the app is ${KINDS[kind]}`;
