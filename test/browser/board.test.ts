import { expect, test } from 'vitest';
import { holdAt, openBoard, stopAtFix, stopInDoubt } from '../support/board.ts';
import { screenshot, useBrowser } from '../support/browser.ts';
import { hostilePlan, MARKUP } from '../support/hostile-plan.ts';
import { example } from '../support/plans.ts';
import { servePrices } from '../support/price-list.ts';
import { threeTier } from '../support/three-tier.ts';
import { queueNames, world } from '../support/world.ts';

const openPage = useBrowser();

async function visit(w, options) {
  const board = await openBoard(w);
  const page = await openPage(board.url.origin, options);
  await page.goto(board.address);
  return { page, board };
}

const see = (page, text) => page.getByText(text).first().waitFor();
const scrollsSideways = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);

async function tabTo(page, name) {
  for (let presses = 0; presses < 40; presses++) {
    await page.keyboard.press('Tab');
    if (
      await page.evaluate(
        (text) => (document.activeElement.name || document.activeElement.textContent).includes(text),
        name,
      )
    )
      return;
  }
  throw new Error(`Tab does not reach "${name}"`);
}

test('a live run is followed to its end with no reload, and then checked for drift', async () => {
  const w = await world();
  const plan = { ...threeTier, summary: 'A shop: load balancer, servers and a database' };
  w.proxy.fault = servePrices;
  await w.clanker(['diff', w.write('plan.json', plan)]);
  const { page } = await visit(w);
  await see(page, 'There are no runs yet');

  const held = holdAt(w, 'CreateDBInstance');
  const applying = w.apply(plan);
  const resume = await held;
  await page.getByRole('link', { name: plan.summary }).click();
  await see(page, /step \d+, rds create-db-instance/);
  await page.locator('.card.is-running').waitFor();
  await screenshot(page, 'board-live');
  resume();
  expect((await applying).exitCode).toBe(0);
  await page.locator('.summary').getByText('done').waitFor();
  await page.locator('.card.is-running').waitFor({ state: 'detached' });

  await page.locator('.card', { hasText: 'NAT gateway' }).click();
  await see(page, /"NatGatewayId": "nat-/);
  expect(await page.locator('details[open] pre').first().textContent()).toMatch(
    /^ec2 create-nat-gateway\s+--subnet-id subnet-/,
  );

  const [{ DBInstanceIdentifier }] = (await w.aws('rds describe-db-instances')).DBInstances;
  await w.aws('rds modify-db-instance', { DBInstanceIdentifier, AllocatedStorage: 99 });
  await page.getByRole('button', { name: 'Check for drift' }).click();
  await see(page, /AllocatedStorage is 99/);
  await screenshot(page, 'board-done');
});

test('a decision is answered with the keyboard alone', async () => {
  const w = await world();
  const { plan } = await stopInDoubt(w);
  await w.apply(example('sqs-dlq'));
  const { page } = await visit(w);
  await see(page, 'Waiting for a decision');
  await expect.poll(() => page.title()).toBe('(1) Runs · clanker');
  await screenshot(page, 'board-list');
  await tabTo(page, plan.summary);
  await page.keyboard.press('Enter');
  await see(page, 'Did step 2 take effect?');
  await tabTo(page, 'MESSAGE');
  await page.keyboard.type('m-1');
  await page.keyboard.press('Enter');
  await screenshot(page, 'board-decision');
  await tabTo(page, 'It took effect');
  await page.keyboard.press('Enter');
  await see(page, 'The answer is recorded');

  expect(await queueNames(w)).not.toContain('after');
  expect([(await w.apply(plan)).exitCode, w.proxy.count('Publish')]).toEqual([0, 1]);
  await page.locator('.summary').getByText('done').waitFor();
});

test('a fix is accepted in a narrow, dark window', async () => {
  const w = await world();
  const { plan } = await stopAtFix(w);
  const { page, board } = await visit(w, { viewport: { width: 360, height: 700 }, colorScheme: 'dark' });
  await see(page, 'May the proposed fix run?');
  expect(await scrollsSideways(page)).toBe(false);
  await screenshot(page, 'board-narrow-list');
  await page.getByRole('link', { name: plan.summary }).first().click();
  await see(page, '+ ec2 create-internet-gateway');
  await page.locator('.diagram').waitFor();
  expect(await scrollsSideways(page)).toBe(false);
  expect(await page.locator('h1').evaluate((heading) => getComputedStyle(heading).color)).toBe('rgb(255, 255, 255)');
  await screenshot(page, 'board-narrow-fix');
  await page.getByRole('button', { name: 'Accept the fix' }).click();
  await see(page, 'The answer is recorded');
  expect((await w.apply(plan)).exitCode).toBe(0);

  board.child.kill();
  await see(page, 'The board does not answer');
});

test('a plan whose text is HTML stays text', async () => {
  const w = await world();
  expect((await w.apply(hostilePlan)).result.error.step).toBe(4);
  const { page } = await visit(w);
  await page.getByRole('link', { name: MARKUP }).click();
  await page.locator('.diagram').waitFor();
  for (const summary of await page.locator('summary').all()) await summary.click();
  await page.locator('.details').nth(3).waitFor();
  expect(await page.locator('h1').textContent()).toBe(MARKUP);
  expect(await page.locator('body img, body script, body b, a[href^=http]').count()).toBe(0);
  await screenshot(page, 'board-markup');
});
