import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/base/files.ts';
import { screenshot, useBrowser } from '../support/browser.ts';
import { hostilePlan, MARKUP } from '../support/hostile-plan.ts';
import { largePlan } from '../support/large-plan.ts';
import { example } from '../support/plans.ts';
import { servePrices } from '../support/price-list.ts';
import { threeTier } from '../support/three-tier.ts';
import { world } from '../support/world.ts';

const openPage = useBrowser();
const written = (name) => JSON.parse(readFileSync(packagePath('test', 'plans', `${name}.json`), 'utf8'));

const PLANS = Object.entries({
  'three-tier': { ...threeTier, summary: 'A shop: load balancer, servers and a database' },
  'private-containers': written('private-containers'),
  'nightly-workflow': written('nightly-workflow'),
  'alb-asg': example('alb-asg'),
  'static-site': example('static-site'),
  large: largePlan(18),
  markup: hostilePlan,
});

async function diff(plan, format) {
  const w = await world();
  w.proxy.fault = servePrices;
  // One resource is there already, so that the diagram has more than one colour.
  await w.aws('sqs create-queue', { QueueName: 'team-3-inbox' });
  const { stdout, stderr, exitCode } = await w.clanker(['diff', w.write('plan.json', plan), '--format', format]);
  expect(exitCode, stderr).toBe(0);
  return stdout;
}

test.each(PLANS)('the HTML review of %s is drawn at full size, with each text inside its box', async (name, plan) => {
  const page = await openPage();
  await page.setContent(await diff(plan, 'html'));
  const drawn = await page.locator('.canvas > svg').evaluate((svg) => ({
    scale: svg.getBoundingClientRect().width / svg.viewBox.baseVal.width,
    spilling: [...svg.querySelectorAll('.card, .container')].flatMap((box) =>
      [...box.querySelectorAll('text')]
        .filter((text) => text.getBBox().x + text.getBBox().width > box.querySelector('rect').width.baseVal.value)
        .map((text) => text.textContent),
    ),
  }));
  expect(drawn).toEqual({ scale: 1, spilling: [] });
  expect(await page.locator('img, script').count()).toBe(0);
  await screenshot(page.locator('.canvas > svg'), `diagram-${name}`);
});

test.each(PLANS)('Mermaid draws the Markdown review of %s', async (name, plan) => {
  const [, source] = /^```mermaid\n(.*?)\n```$/ms.exec(await diff(plan, 'markdown'));
  const page = await openPage();
  await page.addScriptTag({ path: process.env.CLANKER_TEST_MERMAID });
  await page.evaluate(async (text) => {
    document.body.innerHTML = (await mermaid.render('chart', text)).svg;
  }, source);
  const shown = await page.locator('#chart .root').first().textContent();
  expect(shown).toContain(name === 'markup' ? MARKUP.slice(0, 30) : 'Region us-east-1');
  expect(shown).not.toMatch(/Unsupported|#\d+;/);
  expect(await page.locator('#chart img, #chart a, #chart script').count()).toBe(0);
  await screenshot(page, `mermaid-${name}`);
});
