import type { Element } from '../diagram/element.ts';

/** Text that is already HTML. Anything else is escaped where it is put in, so escaping cannot be forgotten. */
export class Markup {
  constructor(readonly text: string) {}
}

type Part = Markup | string | number | false | undefined | Part[];

function render(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(render).join('');
  return part === false || part === undefined
    ? ''
    : String(part).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export const html = (fixed: TemplateStringsArray, ...parts: Part[]): Markup =>
  new Markup(fixed.map((text, i) => text + render(parts[i])).join(''));

export function markupOf({ tag, attributes, children }: Element): Markup {
  const pairs = Object.entries(attributes).map(([name, value]) => html` ${name}="${value}"`);
  return html`<${tag}${pairs}>${children.map((child) => (typeof child === 'string' ? child : markupOf(child)))}</${tag}>`;
}
