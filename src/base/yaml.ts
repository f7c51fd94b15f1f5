import { placeIn } from './decode.ts';
import { messageOf, rejected } from './errors.ts';
import { loadNow } from './lazy.ts';

type Yaml = typeof import('yaml');

export interface YamlFile {
  text: string;
  document: ReturnType<Yaml['parseDocument']>;
  data: unknown;
  refuse(offset: number | undefined, cause: string, hint?: string): never;
}

/** Parses YAML, or refuses it under `code` with the place and the cause. */
export function readYaml(
  source: string,
  file: string,
  code: string,
  options: Parameters<Yaml['parseDocument']>[1] = {},
): YamlFile {
  const text = source.replace(/\r\n?/g, '\n');
  const document = loadNow('yaml').parseDocument(text, { prettyErrors: false, merge: true, ...options });
  const refuse = (offset: number | undefined, cause: string, hint?: string): never => {
    // The parser quotes what it cannot read, and what follows the host in an address may be a token.
    const shown = cause.replace(/(https?:\/\/)(?:[^\s/]*@)?([^\s/?]*)\S*/gi, '$1$2/…');
    throw rejected(code, `${placeIn(file, text, offset ?? 0)}: ${shown}`, hint);
  };
  const [fault] = document.errors;
  if (fault) refuse(fault.pos[0], fault.message);
  try {
    return { text, document, data: document.toJS() ?? {}, refuse };
  } catch (error) {
    return refuse(0, messageOf(error));
  }
}
