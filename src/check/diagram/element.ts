/** Markup as data. The review writes it out as HTML, and the board builds it as DOM nodes, so neither parses any text. */
export interface Element {
  tag: string;
  attributes: Record<string, string | number>;
  children: (Element | string)[];
}

export const element = (
  tag: string,
  attributes: Element['attributes'] = {},
  ...children: (Element | string | false | undefined)[]
): Element => ({ tag, attributes, children: children.flatMap((child) => child || []) });
