/** All sizes and places are multiples of this, and arrows run along its lines. */
export const GRID = 10;

export interface Point {
  x: number;
  y: number;
}

export interface Rect extends Point {
  width: number;
  height: number;
}

export const snap = (length: number): number => Math.round(length / GRID) * GRID;

export const centreOf = ({ x, y, width, height }: Rect): Point => ({ x: x + width / 2, y: y + height / 2 });

/** An estimate, since the reader's font is not known. It errs on the wide side. */
export function textWidth(text: string, fontSize: number): number {
  const widthOf = (character: string): number =>
    character > '\u2e7f' ? 1.1 : /[A-Z<>@%mw…]/.test(character) ? 0.78 : /[ijl.,:/ ·ft-]/.test(character) ? 0.38 : 0.65;
  return [...text].reduce((sum, character) => sum + widthOf(character), 0) * fontSize;
}

/** Shortens a text in the middle, since names often differ only at their ends. */
export function shorten(text: string, width: number, fontSize: number): string {
  if (textWidth(text, fontSize) <= width) return text;
  const characters = [...text];
  for (let kept = Math.min(characters.length, Math.ceil(width / 3)); kept > 1; kept--) {
    const tail = Math.floor(kept / 3);
    const short = `${characters.slice(0, kept - tail).join('')}…${tail > 0 ? characters.slice(-tail).join('') : ''}`;
    if (textWidth(short, fontSize) <= width) return short;
  }
  return '…';
}

export const distance = (a: Point, b: Point): number => Math.abs(a.x - b.x) + Math.abs(a.y - b.y);
