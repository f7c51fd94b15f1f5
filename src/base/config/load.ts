import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { decodeText } from '../decode.ts';
import { ClankerError, rejected } from '../errors.ts';
import { readIfThere } from '../files.ts';
import { deepMerge, isObject, type JsonObject } from '../json.ts';
import { closest, sha256 } from '../text.ts';
import { readYaml, type YamlFile } from '../yaml.ts';
import { backendWarnings, isStarterFile, starterWarning } from './from-clanker.ts';
import { type ConfiguredNotice, joinNotify, type NotifyEntry, readNotify } from './notify.ts';
import { ConfigFile, type Policy } from './schema.ts';
import { type Untrusted, untrustedIn } from './trust.ts';

export interface Config {
  values: ConfigFile;
  /** Every file's policy holds, so a project cannot loosen the user's. */
  policies: { file: string; policy: Policy }[];
  notify: ConfiguredNotice[];
  files: string[];
  /** Settings in the project's file that must pass `requireTrust` before they are used. */
  untrusted?: Untrusted;
  warnings?: string[];
}

interface Layer {
  file: string;
  hash: string;
  raw: JsonObject;
  policy?: Policy;
  isIgnored?: boolean;
}

export function loadConfig(named?: string): Config {
  const userFile = join(homedir(), '.clanker.yaml');
  const projectFile = resolve('.clanker.yaml');
  const namedFile = named === undefined ? undefined : resolve(named);
  const project = [userFile, namedFile].includes(projectFile) ? undefined : readLayer(projectFile);
  const chosen = namedFile === undefined ? undefined : readLayer(namedFile);
  if (namedFile !== undefined && !chosen) throw rejected('config/missing', `there is no config file ${named}`);
  const found = [readLayer(userFile), project, chosen].filter((layer) => layer !== undefined);
  const layers = found.filter(({ isIgnored }) => !isIgnored);
  const ignored = new Set(found.filter(({ isIgnored }) => isIgnored).map(({ file }) => file));
  const above = foldersAbove(process.cwd())
    .map((folder) => join(folder, '.clanker.yaml'))
    .filter((file) => file !== userFile && file !== namedFile)
    .flatMap((file) => policyLayer(file) ?? []);
  const values = ConfigFile.parse(layers.map((layer) => layer.raw).reduce(deepMerge, {}));
  const notices = layers.map((layer) => ({
    isProjects: layer === project,
    ...readNotify(layer.raw.notify, layer.file),
  }));
  const entriesOf = (isProjects: boolean): NotifyEntry[] =>
    notices.flatMap((layer) => (layer.isProjects === isProjects ? layer.entries : []));
  return {
    values,
    notify: joinNotify(entriesOf(false), entriesOf(true)),
    warnings: [
      ...[...ignored].map(starterWarning),
      ...backendWarnings(values),
      ...new Set(notices.flatMap(({ warnings }) => warnings)),
    ],
    policies: [...layers, ...above].flatMap(({ file, policy }) => (policy ? [{ file, policy }] : [])),
    files: [...layers, ...above].map((layer) => layer.file),
    untrusted: project && untrustedIn(project),
  };
}

/** The parents of a folder, up to the root of its outermost repository. A copy with no `.git` has no such limit. */
function foldersAbove(folder: string): string[] {
  const all = [folder];
  for (let at = folder; dirname(at) !== at; at = dirname(at)) all.push(dirname(at));
  const root = all.findLastIndex((one) => existsSync(join(one, '.git')));
  return all.slice(1, root < 0 ? undefined : root + 1);
}

/** Of a file further up, only the policy counts. Its other settings would move this folder's runs to another account. */
function policyLayer(file: string): Layer | undefined {
  const bytes = readIfThere(file);
  return bytes && /polic|deny/i.test(decodeText(bytes, file)) ? readLayer(file) : undefined;
}

function readLayer(file: string): Layer | undefined {
  const bytes = readIfThere(file);
  if (!bytes) return undefined;
  const yaml = readUnlessStarter(decodeText(bytes, file), file);
  if (!yaml) return { file, hash: sha256(bytes), raw: {}, isIgnored: true };
  const { text, document, data, refuse } = yaml;
  if (!isObject(data)) return refuse(0, 'expected settings such as "ai:" and "infra:"');

  const misplaced = Object.keys(data).find((key) => key !== 'policy' && closest(key, ['policy', 'policies', 'deny']));
  if (misplaced)
    refuse(text.indexOf(misplaced), `unknown key "${misplaced}"`, 'rules go under "policy:", then "deny:"');
  // A blank setting is no setting, but a blank policy is most likely a slip of indentation.
  const raw = { ...withoutBlanks(data), ...('policy' in data && { policy: data.policy ?? null }) };
  const parsed = ConfigFile.safeParse(raw);
  if (parsed.success) return { file, hash: sha256(bytes), raw, policy: parsed.data.policy };
  const { path = [], message = '' } = parsed.error.issues[0] ?? {};
  const node: unknown = document.getIn(path, true);
  const offset = isObject(node) && Array.isArray(node.range) ? Number(node.range[0]) : undefined;
  return refuse(
    offset,
    `${path.join('.')}: ${message}`,
    path[0] === 'policy' ? 'nothing runs until it is fixed' : undefined,
  );
}

function readUnlessStarter(text: string, file: string): YamlFile | undefined {
  try {
    return readYaml(text, file, 'config/invalid');
  } catch (error) {
    if (error instanceof ClankerError && isStarterFile(text)) return undefined;
    throw error;
  }
}

function withoutBlanks(data: JsonObject): JsonObject {
  return Object.fromEntries(
    Object.entries(data)
      .filter(([, value]) => value !== null && value !== '')
      .map(([key, value]) => [key, isObject(value) ? withoutBlanks(value) : value]),
  );
}
