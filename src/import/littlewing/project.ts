import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../base/decode.ts';
import { rejected } from '../../base/errors.ts';
import { listFolder } from '../../base/files.ts';
import { loadNow } from '../../base/lazy.ts';
import { readYaml } from '../../base/yaml.ts';

/** A key and its value, with the place where it was written. */
export interface Item {
  key: string;
  value: Value;
  place: string;
}

export type Value = string | null | { list: Value[] } | { map: Item[] };

export interface Source {
  items: Item[];
  /** Older projects write `${…}` for `~{…}`. */
  usesDollar: boolean;
}

/** A project's files, in the order in which Littlewing reads them. */
export function readProject(folder: string): Source[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw rejected('input/unreadable', `${folder} is not a folder`);
  const names = listFolder(folder).filter((name) => name.endsWith('.yml'));
  if (names.length === 0) throw rejected('input/unreadable', `there is no .yml file in ${folder}`);
  const { isAlias, isMap, isNode, isScalar, isSeq } = loadNow('yaml');

  return names.map((name) => {
    const path = join(folder, name);
    if (!statSync(path, { throwIfNoEntry: false })?.isFile())
      throw rejected('input/unreadable', `${name} is not a file, or is a broken link`);
    const options = { version: '1.1', intAsBigInt: true } as const;
    const { text, document, refuse } = readYaml(
      decodeText(readFileSync(path), name),
      name,
      'input/littlewing',
      options,
    );
    const convert = (given: unknown): Value => {
      const node = isAlias(given) ? given.resolve(document) : given;
      if (isSeq(node)) return { list: node.items.map(convert) };
      if (isScalar(node)) return textOf(node.value, node.source);
      if (!isMap(node)) return null;
      const map = node.items.flatMap(({ key, value }): Item[] => {
        const line = text.slice(0, (isNode(key) && key.range?.[0]) || 0).split('\n').length;
        const [word, inner] = [isScalar(key) ? String(key.source ?? key.value) : '', convert(value)];
        return word === '<<'
          ? listOf(inner, [inner]).flatMap(mapOf)
          : [{ key: word, value: inner, place: `${name}:${line}` }];
      });
      return { map };
    };
    const root = convert(document.contents);
    if (root !== null && (typeof root === 'string' || 'list' in root)) refuse(0, 'expected variables and steps');
    // A script's own ${NAME} does not count.
    const usesDollar = /\$\{(var|aws|asm|exec)\./.test(text) && !text.includes('~{');
    return { items: mapOf(root), usesDollar };
  });
}

/** As Python would print it, since that is what Littlewing passes on. */
function textOf(value: unknown, source: string | undefined): string | null {
  if (typeof value === 'boolean') return /^[yn]$/i.test(source ?? '') ? (source ?? '') : value ? 'True' : 'False';
  if (typeof value === 'string' || typeof value === 'bigint') return String(value);
  return value === null ? null : (source ?? '');
}

export const mapOf = (value: Value): Item[] =>
  typeof value === 'object' && value !== null && 'map' in value ? value.map : [];

export const listOf = (value: Value, otherwise: Value[] = []): Value[] =>
  typeof value === 'object' && value !== null && 'list' in value ? value.list : otherwise;
