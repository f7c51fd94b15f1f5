import { layOut } from '../layout.ts';
import type { Service } from './service.ts';

const LIMIT = 4096;

export const telegram: Service = {
  request(notice, address) {
    const { title, lines, commands } = layOut(notice, LIMIT);
    // Telegram makes links of addresses, @names and /commands anywhere but in code. With entities in the place of a
    // parse mode, no text can end the code early.
    const parts = [
      { type: 'bold', text: title },
      { type: 'pre', text: lines.join('\n') },
      ...commands.flatMap(({ label, text }) => [
        { type: 'bold', text: label },
        { type: 'pre', text },
      ]),
    ];
    // Offsets count UTF-16 units, as `length` does.
    let offset = 0;
    const entities = parts.map(({ type, text: { length } }) => {
      const entity = { type, offset, length };
      offset += length + 1;
      return entity;
    });
    const url = new URL(address.url);
    const chat = address.chatId ?? url.searchParams.get('chat_id') ?? undefined;
    if (address.chatId !== undefined) url.searchParams.delete('chat_id');
    const text = parts.map((part) => part.text).join('\n');
    return { url, body: { chat_id: chat, text, entities, link_preview_options: { is_disabled: true } } };
  },
};
