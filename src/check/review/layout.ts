import { type Node, parseTree } from 'jsonc-parser';
import { tryJson } from '../../base/json.ts';
import { indent, shellQuote } from '../../base/text.ts';
import { LIMITS, type Step } from '../../plan/schema.ts';

const WIDTH = 88;

/** A step in full: on one line if it fits, else a flag a line, with JSON and scripts spread out. */
export function layOutCommand({ args, stdin, until, print, produces = {} }: Step, script?: string): string {
  const quote = (word: string): string => (/^[\w@%+=:,./<>-]+$/.test(word) ? word : shellQuote(word));
  const groups: string[][] = [[]];
  for (const word of args) {
    if (/^--[a-z]/.test(word)) groups.push([]);
    groups.at(-1)?.push(word);
  }
  const whole = args.map(quote).join(' ');
  const lines =
    whole.length <= WIDTH && !whole.includes('\n')
      ? [whole]
      : groups.map((group, i) => indent(layOutGroup(group, quote), i === 0 ? '' : '  '));
  // A script inside JSON or base64 cannot be read where it stands.
  const extras = {
    stdin,
    print,
    until: until && JSON.stringify(until),
    'the script in it': args.includes(script ?? '') ? undefined : script,
  };
  const input = Object.entries(extras).flatMap(([label, text]) =>
    text === undefined ? [] : [`  ${label}:`, indent(block(text), '    ')],
  );
  return [...lines, ...input, ...Object.entries(produces).map(([name, path]) => `  → <${name}> = ${path}`)].join('\n');
}

function layOutGroup([flag = '', ...values]: string[], quote: (word: string) => string): string {
  const line = [flag, ...values].map(quote).join(' ');
  if (line.length <= WIDTH && !line.includes('\n')) return line;
  return [quote(flag), ...values.map((value) => indent(block(value), '  '))].join('\n');
}

/** Each line of a script gets a bar, so that none can pass for a line of the review. */
function block(text: string): string {
  const isShallow = text.split(/[[{]/).length < LIMITS.depth * 10;
  const root = /^\s*[[{]/.test(text) && isShallow && tryJson(text) !== undefined ? parseTree(text) : undefined;
  if (root) return layOutJson(root, text, WIDTH);
  return text.includes('\n') ? text.trimEnd().replace(/^/gm, '│ ') : text;
}

// From the source rather than from parsed values, which would round numbers and hide a repeated key.
function layOutJson(node: Node, source: string, room: number): string {
  const parts = (node.children ?? []).map((child) =>
    layOutJson(child, source, node.type === 'property' ? room : room - 2),
  );
  if (node.type === 'property') return parts.join(': ');
  if (node.type !== 'object' && node.type !== 'array') return source.slice(node.offset, node.offset + node.length);
  const [open, close] = node.type === 'object' ? '{}' : '[]';
  const flat = `${open}${parts.join(', ')}${close}`;
  return parts.length === 0 || (flat.length <= room - 16 && !flat.includes('\n'))
    ? flat
    : `${open}\n${indent(parts.join(',\n'), '  ')}\n${close}`;
}
