import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import * as z from 'zod';
import { homePath, listFolder, readIfThere, readState, writeCache } from '../../../base/files.ts';
import { deepMerge, dig, isObject, type JsonObject, own, tryJson } from '../../../base/json.ts';
import { memo, once } from '../../../base/memo.ts';
import { sha256 } from '../../../base/text.ts';
import { kebab, RawShape, type Ref, type Shape } from './shapes.ts';

const Named = z.object({ shape: z.string() }).optional();
const Operation = z.object({ input: Named, output: Named });
const Route = z.object({ method: z.string(), requestUri: z.string() });
const Waiter = z.looseObject({ operation: z.string(), delay: z.number(), maxAttempts: z.number() });
const Paginator = z.object({ limit_key: z.string().optional() });

const Files = z.object({
  date: z.string(),
  operations: z.record(z.string(), Operation),
  // Parsed one at a time when needed: EC2 alone has thousands.
  shapes: z.custom<JsonObject>(isObject),
  waiters: z.record(z.string(), Waiter).default({}),
  pagination: z.record(z.string(), Paginator).default({}),
});
type Files = z.infer<typeof Files>;

/** One service's API, as the installed CLI knows it. */
export interface Model extends Omit<Files, 'shapes'> {
  name: string;
  /** The CLI's spelling of each operation, to the model's. */
  spellings: Record<string, string>;
  resolve(ref: Ref): Shape;
  /** An operation's HTTP method and path. Few commands need one, so it is read from the CLI's file and not cached. */
  route(operation: string): z.infer<typeof Route> | undefined;
}

export interface Models {
  names(): string[];
  load(name: string): Model | undefined;
}

export function openModels(builtIn: string, version: string): Models {
  const added = (process.env.AWS_DATA_PATH ?? '').split(delimiter).filter(Boolean);
  const roots = [...added, join(homedir(), '.aws', 'models'), builtIn];
  const names = [...new Set(roots.flatMap(listFolder))].filter((name) => !/^_|\.(json|gz)$/.test(name));
  return {
    names: () => names,
    load: memo((name) => {
      const found = names.includes(name) ? readFiles(roots, name, version) : undefined;
      return found && toModel(name, found.files, found.source);
    }),
  };
}

function readFiles(roots: string[], name: string, version: string): { files: Files; source: string } | undefined {
  const dates = roots.flatMap((root) => listFolder(join(root, name))).sort();
  const find = (date: string, kind: string): string | undefined =>
    roots
      .flatMap((root) => ['.json', '.json.gz'].map((ending) => join(root, name, date, kind + ending)))
      .find((file) => /^[\d-]+$/.test(date) && statSync(file, { throwIfNoEntry: false }));
  const date = dates.findLast((candidate) => find(candidate, 'service-2'));
  const source = date && find(date, 'service-2');
  if (!date || !source) return undefined;
  const stamp = sha256(`${source} ${statSync(source).mtimeMs}`).slice(0, 12);
  const cache = homePath('cache', 'aws', version, `${name}-${stamp}.json`);
  const cached = readState(cache, Files);
  if (cached) return { files: cached, source };
  const read = (kind: string): JsonObject => {
    const { merge = {} } = readJson(find(date, `${kind}.sdk-extras`));
    return deepMerge(readJson(find(date, kind)), isObject(merge) ? merge : {});
  };
  const files = Files.safeParse({ ...read('waiters-2'), ...read('paginators-1'), ...read('service-2'), date }).data;
  if (!files) return undefined;
  writeCache(
    cache,
    JSON.stringify(files, (key, value: unknown) =>
      key === 'documentation' && typeof value === 'string' ? undefined : value,
    ),
  );
  return { files, source };
}

function readJson(file: string | undefined): JsonObject {
  const bytes = file === undefined ? undefined : readIfThere(file);
  const data = bytes && tryJson((file?.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString());
  return isObject(data) ? data : {};
}

function toModel(name: string, { shapes, ...files }: Files, source: string): Model {
  const named = memo((shape) => RawShape.safeParse(own(shapes, shape)).data ?? { type: 'structure', document: true });
  const resolve = (ref: Ref): Shape => ({ ...named(ref.shape), ...ref, resolve });
  const spellings = Object.fromEntries(Object.keys(files.operations).map((operation) => [kebab(operation), operation]));
  const whole = once(() => readJson(source));
  const route: Model['route'] = (operation) => Route.safeParse(dig(whole(), 'operations', operation, 'http')[0]).data;
  return { ...files, name, spellings, resolve, route };
}
