import { rejected } from './errors.ts';

/** Decodes a text file as editors and shells save it: UTF-8, or UTF-16 with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const encoding = detect(bytes, source);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\uFEFF+/, '');
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    throw rejected(
      'input/encoding',
      `${placeIn(source, lossy, lossy.indexOf('\uFFFD'))}: this is not valid ${encoding.toUpperCase()}`,
      'save the file as UTF-8; a legacy code page cannot be told from its bytes',
    );
  }
}

function detect([a, b, c, d]: Uint8Array, source: string): string {
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    throw rejected('input/encoding', `${placeIn(source, '', 0)}: this is UTF-32 or not text`, 'save the file as UTF-8');
  }
  if ((a === 0xff && b === 0xfe) || b === 0) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || a === 0) return 'utf-16be';
  return 'utf-8';
}

export function placeIn(source: string, text: string, offset: number): string {
  const lines = text.slice(0, Math.max(0, offset)).split(/\r\n|\r|\n/);
  return `${source}, line ${lines.length}, column ${(lines.at(-1) ?? '').length + 1}`;
}
