import { isObject, type JsonObject, tryJson } from '../base/json.ts';
import { sha256 } from '../base/text.ts';

// A journal is one JSON object a line. Each ends with the hash of the hash before it and of its own text.

export interface Chain {
  records: JsonObject[];
  /** The hash of the last sound line. */
  head: string;
  /** The length of the sound lines; what follows is torn or altered. */
  bytes: number;
  /** False when the last sound line lacks its line feed. */
  terminated: boolean;
  /** The number of the first line that is whole and yet does not fit. */
  altered?: number;
}

export function link(head: string, record: JsonObject): { line: string; head: string } {
  const body = JSON.stringify(record).slice(0, -1);
  const hash = sha256(head + body);
  return { line: `${body},"hash":"${hash}"}\n`, head: hash };
}

const ENDING = /,"hash":"([0-9a-f]{64})"\}\r?$/;

export function readChain(data: Buffer): Chain {
  const chain: Chain = { records: [], head: '', bytes: 0, terminated: true };
  while (chain.bytes < data.length) {
    const newline = data.indexOf('\n', chain.bytes);
    const end = newline < 0 ? data.length : newline + 1;
    const line = data.toString('utf8', chain.bytes, newline < 0 ? end : newline);
    const [ending = '', hash] = ENDING.exec(line.slice(-80)) ?? [];
    const record = hash === sha256(chain.head + line.slice(0, -ending.length)) ? tryJson(line) : undefined;
    if (hash === undefined || !isObject(record)) {
      // A crash can cut off the last line, or leave zeros in it; it cannot leave a whole line that is wrong.
      const isTorn =
        end === data.length && (line.includes('\0') || (hash === undefined && tryJson(line) === undefined));
      return isTorn ? chain : { ...chain, altered: chain.records.length + 1 };
    }
    chain.records.push(record);
    chain.head = hash;
    chain.bytes = end;
    chain.terminated = newline >= 0;
  }
  return chain;
}
