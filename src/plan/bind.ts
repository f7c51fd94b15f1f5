import { isObject, type Json, own, tryJson } from '../base/json.ts';
import { HIDDEN } from '../base/secrets.ts';
import { REFERENCE, replacePlaceholders, solePlaceholder } from './placeholders.ts';

/** What a placeholder stands for; undefined while that is not known. */
export type Lookup = (name: string) => Json | undefined;

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/.source;
const BARE = `[\\w.-]*(?:<${REFERENCE}>[\\w.-]*)+`;
const JSON_PART = new RegExp(`${STRING}|${BARE}|[[\\]{}]`, 'g');
const JSON_SCALAR = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?|true|false)$/;

/** What a reference stands for: `SUBNET.SubnetId`, `ZONES.0`, `ZONES.length` or `RANGES.<STAGE>`. */
export function valueAt(reference: string, lookup: Lookup): Json | undefined {
  const [name = '', ...keys] = reference.split('.');
  return keys.reduce((value: Json | undefined, written) => {
    const key = written.startsWith('<') ? lookup(written.slice(1, -1)) : written;
    if (value === HIDDEN || key === HIDDEN) return HIDDEN;
    if (key === undefined) return undefined;
    if (Array.isArray(value)) return written === 'length' ? value.length : value[Number(key)];
    return isObject(value) ? own(value, String(key)) : undefined;
  }, lookup(name));
}

export function asText(value: Json): string {
  if (typeof value === 'string') return value;
  const flat = Array.isArray(value) && value.every((item) => typeof item !== 'object');
  return flat ? value.join(',') : JSON.stringify(value);
}

/** Parses JSON in which placeholders may stand unquoted, as in `{"Port": <APP_PORT>}`; those come back as text. */
export function parseTemplateJson(text: string): Json | undefined {
  if (!/^\s*[[{"]/.test(text)) return undefined;
  return tryJson(text) ?? tryJson(text.replace(JSON_PART, (part) => (/^["[\]{}]/.test(part) ? part : `"${part}"`)));
}

/** Fills in placeholders with no regard for the text around them. */
export function bindPlain(text: string, lookup: Lookup): string {
  return replacePlaceholders(text, (name) => {
    const value = valueAt(name, lookup);
    return value === undefined ? undefined : asText(value);
  });
}

/** Fills in placeholders so that each stays one value, in JSON and in JSON that is itself inside a JSON string. */
export function bindText(text: string, lookup: Lookup): string {
  if (!text.includes('<')) return text;
  if (parseTemplateJson(text) === undefined) return bindPlain(text, lookup);
  // Edited as text, since parsing and printing would round large numbers and reorder numeric keys.
  const open: string[] = [];
  return text.replace(JSON_PART, (part) => {
    if (part === '[' || part === '{') open.push(part);
    if (part === ']' || part === '}') open.pop();
    if (!part.includes('<')) return part;
    if (!part.startsWith('"')) return bindBare(part, lookup);
    const inner = String(tryJson(part));
    const list = open.at(-1) === '[' ? listFor(inner, lookup) : undefined;
    // A quoted string inside a string, such as a DNS TXT record, is escaped by the same rule.
    return list ? JSON.stringify(list).slice(1, -1) : JSON.stringify(bindText(inner, lookup));
  });
}

/** The items, when the text is just a placeholder that stands for a list. */
export function listFor(text: string, lookup: Lookup): Json[] | undefined {
  const name = solePlaceholder(text);
  const value = name === undefined ? undefined : valueAt(name, lookup);
  return Array.isArray(value) && value.length > 0 ? value : undefined;
}

function bindBare(part: string, lookup: Lookup): string {
  const name = solePlaceholder(part);
  const value = name === undefined ? undefined : valueAt(name, lookup);
  if (typeof value === 'object') return JSON.stringify(value);
  const text = bindPlain(part, lookup);
  return JSON_SCALAR.test(text) || (text === part && value === undefined) ? text : JSON.stringify(text);
}
