import { layOut } from '../layout.ts';
import { defang } from '../text.ts';
import type { Service } from './service.ts';

/** That of one section. The whole notice keeps to it. */
const LIMIT = 3000;

const escapeText = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

const plain = (text: string): object => ({ type: 'plain_text', text, emoji: false });

// Rich text is never parsed, so a command needs no escapes and can be copied as it is.
const rich = (type: string, text: string): object => ({ type, elements: [{ type: 'text', text }] });

export const slack: Service = {
  request(notice, { url }) {
    const { title, lines, commands } = layOut(notice, LIMIT, (line) => escapeText(defang(line)));
    // A line may have been clipped in the middle of an escape.
    const facts = lines.map((line) => line.replace(/&\w*…$/, '…')).join('\n');
    const elements = commands.flatMap(({ label, text }) => [
      rich('rich_text_section', label),
      rich('rich_text_preformatted', text),
    ]);
    const blocks = [
      { type: 'header', text: plain(title) },
      { type: 'section', text: plain(facts) },
      ...(elements.length > 0 ? [{ type: 'rich_text', elements }] : []),
    ];
    // What notifications and screen readers get in the place of the blocks.
    const text = [title, facts, ...commands.map((one) => `${one.label} ${escapeText(one.text)}`)].join('\n');
    return { url, body: { text, blocks, mrkdwn: false, parse: 'none', unfurl_links: false, unfurl_media: false } };
  },
};
