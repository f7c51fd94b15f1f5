import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';

// Chromium's own background requests, and any stray one of a page, meet a closed port.
const ARGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--proxy-server=127.0.0.1:9'];

export function useBrowser() {
  const starting = chromium.launch({ executablePath: process.env.CLANKER_TEST_CHROMIUM, args: ARGS });
  afterAll(async () => (await starting).close());
  /** The test fails if the page throws, opens a dialog, breaks its content policy or asks another origin for anything. */
  return async function openPage(origin, options = {}) {
    const page = await (await starting).newPage({ viewport: { width: 1280, height: 800 }, ...options });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(origin ?? 'none') || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    return page;
  };
}

/** Saves a picture for a person to look at, if CLANKER_TEST_SCREENSHOTS names a folder. */
export async function screenshot(target, name) {
  const folder = process.env.CLANKER_TEST_SCREENSHOTS;
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  await target.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}
