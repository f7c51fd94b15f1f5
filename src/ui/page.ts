import { readFileSync } from 'node:fs';
import { packagePath } from '../base/files.ts';
import { DIAGRAM_STYLE, PALETTE } from '../check/diagram/style.ts';
import { html } from '../check/review/markup.ts';

export interface Asset {
  type: string;
  body: string;
}

const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#0969da"/><path d="M4 8.5l3 3 5-6.5" fill="none" stroke="#fff" stroke-width="2"/></svg>';

/** The files of the page, by path. They are read at the start, so that an upgrade cannot mix two releases. */
export function assetsFor(token: string): Record<string, Asset> {
  const built = (name: string): string => readFileSync(packagePath('dist', name), 'utf8');
  const page = html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>clanker</title><link rel="icon" href="/icon.svg?token=${token}"><link rel="stylesheet" href="/board.css?token=${token}">
<script type="module" src="/board.js?token=${token}"></script>
<body><noscript>The board needs JavaScript. In a terminal, use: clanker runs</noscript></body></html>
`;
  return {
    '/': { type: 'text/html', body: page.text },
    '/icon.svg': { type: 'image/svg+xml', body: ICON },
    '/board.js': { type: 'text/javascript', body: built('board.js') },
    '/board.css': { type: 'text/css', body: PALETTE + DIAGRAM_STYLE + built('board.css') },
  };
}
