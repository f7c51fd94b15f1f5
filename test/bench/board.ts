import { mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { link, readChain } from '../../src/runs/chain.ts';
import { openBoard } from '../support/board.ts';
import { useBrowser } from '../support/browser.ts';
import { threeTier } from '../support/three-tier.ts';
import { world } from '../support/world.ts';

const RUNS = 1000;
const ROUNDS = 5;
const openPage = useBrowser();
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

test('the board with 1,000 runs', { timeout: 600_000 }, async () => {
  const w = await world();
  const { run, ran } = (await w.apply(threeTier)).result;
  const journal = readFileSync(w.journal(run));
  const { records } = readChain(journal);
  for (let n = 1; n < RUNS; n++) {
    const id = n.toString(16).padStart(12, '0');
    const at = new Date(Date.now() - n * 3_600_000);
    let [text, head] = ['', ''];
    for (const { hash: _, ...record } of records) {
      const linked = link(head, { ...record, at: at.toISOString(), ...(record.type === 'run' && { id }) });
      [text, head] = [text + linked.line, linked.head];
    }
    mkdirSync(dirname(w.journal(id)));
    writeFileSync(w.journal(id), text);
    utimesSync(w.journal(id), at, at);
  }

  const times = { start: [], cold: [], all: [], warm: [] };
  const timed = async (list, work) => {
    const began = performance.now();
    const result = await work();
    list.push((performance.now() - began) / 1000);
    return result;
  };
  for (let round = 0; round < ROUNDS; round++) {
    // The tabs are ready first, so that the list is asked for as soon as the address is printed.
    const [first, second] = [await openPage('http://127.0.0.1:'), await openPage('http://127.0.0.1:')];
    const board = await timed(times.start, () => openBoard(w));
    const open = (page) => page.goto(board.address).then(() => page.locator('.runs > li').nth(9).waitFor());
    const { plans, more } = await timed(times.all, () => timed(times.cold, () => open(first)).then(() => board.list()));
    expect(plans.length + more).toBe(RUNS);
    await timed(times.warm, () => open(second));
    await Promise.all([first.close(), second.close()]);
    board.child.kill();
  }
  const [start, cold, all, warm] = Object.values(times).map((values) => `${median(values).toFixed(2)} s`);
  process.stdout.write(
    `Board, ${RUNS} runs of ${ran} steps (${Math.round(journal.length / 1024)} KB each): starts in ${start}; the list opens in ${cold}, and later in ${warm}; all are read in ${all}\n`,
  );
});
