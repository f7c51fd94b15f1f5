import { layOut } from '../layout.ts';
import { defang } from '../text.ts';
import type { Service } from './service.ts';

/** A message may have 28 KB. A character takes up to 6 bytes where the JSON is written again with escapes. */
const LIMIT = 4000;

// Markdown is parsed in a TextBlock or a FactSet, but not in a TextRun.
const paragraph = (text: string, style: object = {}, spacing = 'None'): object => ({
  type: 'RichTextBlock',
  spacing,
  inlines: [{ type: 'TextRun', text, ...style }],
});

export const teams: Service = {
  request(notice, { url }) {
    // "{{" starts a date function, even in a TextRun.
    const { title, lines, commands } = layOut(notice, LIMIT, (line) => defang(line).replace(/\{(?=\{)/g, '{ '));
    const body = [
      paragraph(title, { weight: 'Bolder', size: 'Medium' }),
      ...lines.map((line) => paragraph(line)),
      ...commands.flatMap(({ label, text }) => [
        paragraph(label, { weight: 'Bolder' }, 'Small'),
        paragraph(text, { fontType: 'Monospace' }),
      ]),
    ];
    const content = { type: 'AdaptiveCard', version: '1.2', body, msteams: { width: 'Full' } };
    const card = { contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content };
    return { url, body: { type: 'message', attachments: [card] } };
  },
  // The connectors that came before Workflows answer like this.
  statusIn: (body) => Number(/endpoint returned HTTP error (\d{3})/.exec(body)?.[1]) || undefined,
};
