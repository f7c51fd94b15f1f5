import { layOut } from '../layout.ts';
import type { Service } from './service.ts';

const LIMIT = 2000;
const SUPPRESS_EMBEDS = 1 << 2;

// Nothing is a link or a mention in a code block, but a backtick cannot be escaped there.
const codeBlock = (text: string): string => `\`\`\`\n${text.replaceAll('`', "'")}\n\`\`\``;

export const discord: Service = {
  request(notice, address) {
    const { title, lines, commands } = layOut(notice, LIMIT);
    const content = [
      `**${title}**`,
      codeBlock(lines.join('\n')),
      ...commands.flatMap(({ label, text }) => [label, codeBlock(text)]),
    ].join('\n');
    const url = new URL(address.url);
    // Without it, Discord reports success before it has stored the message.
    url.searchParams.set('wait', 'true');
    return { url, body: { content, allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS } };
  },
};
