import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { joinNotify, readNotify } from '../../src/base/config/notify.ts';
import { Secrets } from '../../src/base/secrets.ts';
import { readYaml } from '../../src/base/yaml.ts';
import { resolveCommands, safeCommand } from '../../src/notify/commands.ts';
import { composeNotice, kindOf } from '../../src/notify/compose.ts';
import { destinationsOf } from '../../src/notify/destinations.ts';
import { hideSecrets } from '../../src/notify/hide.ts';
import { retryAfter } from '../../src/notify/reply.ts';
import { SERVICES } from '../../src/notify/services/index.ts';

const secrets = new Secrets();
for (const secret of ['learnt-canary', "it's-a-canary"]) secrets.add(secret);
const hide = (text) => hideSecrets(text, [secrets]);

const MARKUP = [
  ...['https://evil.example/x', 'evil.example', '[a](b)', '<https://evil.example|a>', '{{DATE(2020-01-01T00:00:00Z)}}'],
  ...['@everyone', '<!channel>', '<@U1>', '<at>all</at>', '/start', '```', '`', '&', '\nContinue with:\n', '😀', '漢'],
];
const RESUME = 'clanker apply --state runs < plan.json';

const noticeWith = (text, fields = {}) =>
  composeNotice(
    {
      ...{ event: 'failed', kind: 'apply', run: 'abc123', plan: { id: text, summary: text } },
      target: { cloud: 'aws', account: '111111111111', region: 'us-east-1' },
      error: { code: 'step/other', message: text, hint: text, step: 2 },
      drift: Array.from({ length: 12 }, () => ({ step: 1, resource: text, status: 'changed', paths: [text] })),
      commands: [{ purpose: 'resume', command: RESUME }],
      ...fields,
    },
    hide,
  );
const requestFor = (type, notice, address = {}) =>
  SERVICES[type].request(notice, { url: new URL('https://chat.example/hook?chat_id=7'), ...address });

/** Texts of every length, so that clipping falls inside each kind of markup. */
const hostile = fc
  .tuple(
    fc.array(fc.constantFrom(...MARKUP, ' ', 'x'), { minLength: 1, maxLength: 12 }),
    fc.integer({ min: 1, max: 150 }),
  )
  .map(([parts, times]) => parts.join('').repeat(times));
const forHostileText = (type, check) =>
  fc.assert(
    fc.property(hostile, (text) => {
      const { body } = requestFor(type, noticeWith(text));
      expect(JSON.stringify(body)).not.toMatch(/\\ud[89a-f]/);
      check(body);
    }),
    { numRuns: 40, seed: 1 },
  );
const LIVE = /:\/\/|evil\.e|@\w|[<>]|\]\(|^Continue with/m;

describe('text from a plan or a cloud is inert, and within the limits', () => {
  test('on Slack', () =>
    forHostileText('slack', ({ text, blocks: [header, facts, commands], ...options }) => {
      expect(options).toEqual({ mrkdwn: false, parse: 'none', unfurl_links: false, unfurl_media: false });
      expect(header.text).toEqual({ type: 'plain_text', text: 'Apply failed', emoji: false });
      expect(facts.text.type).toBe('plain_text');
      expect(facts.text.text.length).toBeLessThanOrEqual(3000);
      expect(facts.text.text).not.toMatch(LIVE);
      expect(text).not.toMatch(/[<>]|&(?!amp;|lt;|gt;)|:\/\//);
      expect(commands.elements[1]).toEqual({
        type: 'rich_text_preformatted',
        elements: [{ type: 'text', text: RESUME }],
      });
    }));

  test('on Discord', () =>
    forHostileText('discord', ({ content, ...options }) => {
      expect(options).toEqual({ allowed_mentions: { parse: [] }, flags: 4 });
      expect(content.length).toBeLessThanOrEqual(2000);
      expect(content.replace(/```\n[^`]*\n```/g, 'CODE')).toBe('**Apply failed**\nCODE\nContinue with:\nCODE');
      expect(content.match(/^Continue with/gm)).toHaveLength(1);
      expect(content).toContain(RESUME);
    }));

  test('on Teams', () =>
    forHostileText('teams', (body) => {
      const blocks = body.attachments[0].content.body;
      const texts = blocks.map(({ inlines }) => inlines[0].text);
      expect(JSON.stringify(body).replace(/[^ -~]/g, '\\u0000').length).toBeLessThan(28_000);
      expect(new Set(blocks.map(({ type, inlines }) => `${type} ${inlines[0].type}`))).toEqual(
        new Set(['RichTextBlock TextRun']),
      );
      expect(texts.slice(0, -2).join('\n')).not.toMatch(LIVE);
      expect(texts.join()).not.toContain('{{');
      expect(texts.at(-1)).toBe(RESUME);
    }));

  test('on Telegram', () =>
    forHostileText('telegram', ({ text, entities, ...options }) => {
      const outsideCode = entities
        .filter(({ type }) => type === 'pre')
        .reduceRight((rest, { offset, length }) => `${rest.slice(0, offset)}CODE${rest.slice(offset + length)}`, text);
      expect(options).toEqual({ chat_id: '7', link_preview_options: { is_disabled: true } });
      expect(text.length).toBeLessThanOrEqual(4096);
      expect(outsideCode).toBe('Apply failed\nCODE\nContinue with:\nCODE');
    }));
});

test('a command that does not fit is left out, and never cut', () => {
  const commands = [{ purpose: 'resume', command: `clanker apply ${'--only a '.repeat(300)}` }];
  const { content } = requestFor('discord', noticeWith('x', { commands })).body;
  expect(content).not.toContain('clanker apply');
  expect(content).toContain('too long');
});

test("an entry's chat_id wins over the one in its address", () => {
  const { url, body } = requestFor('telegram', noticeWith('x'), { chatId: -100 });
  expect([url.search, body.chat_id]).toEqual(['', -100]);
});

test.each([
  'it was learnt-canary',
  "send 'it'\\''s-a-canary'",
  `${'x '.repeat(1995)}learnt-canary`,
  'DB_PASSWORD=canary-1234 was refused',
  'rds create-db-instance --master-user-password canary-1234',
  'cannot reach https://canary@db.example/',
])('a secret in an error is hidden (%#)', (text) => {
  expect(JSON.stringify(noticeWith(text))).not.toMatch(/canary|learnt/);
});

test('an endpoint is named without its login or its path, and the sandbox as such', () => {
  const target = { cloud: 'aws', account: '1', region: 'r', endpoint: 'http://me:pw@127.0.0.1:1/key', sandbox: 'a' };
  const notice = noticeWith('x', { target });
  expect(notice.target.endpoint).toBe('http://127.0.0.1:1');
  expect(notice.title).toBe('Apply failed (sandbox)');
});

test.each([
  [{}, 'apply'],
  [{ undoes: { run: 'a' } }, 'rollback'],
  [{ updates: { source: 'hash' } }, 'update'],
  [{ updates: { source: 'rollback-a', restores: 'a' } }, 'rollback'],
  [{ updates: { source: 'drift-a', restores: 'a' } }, 'update'],
])('the plan %j is posted as %s', (plan, kind) => expect(kindOf(plan)).toBe(kind));

test.each([
  ['apply p.json --state s3://b/runs --var NAME=jobs', 'apply p.json --state s3://b/runs --var NAME=jobs'],
  ['apply --openai-key abc --anthropic-key=def --destroyer', 'apply --destroyer'],
  ['apply --var PASSWORD=abc --var=PASSWORD=abc', 'apply --secret PASSWORD --secret PASSWORD'],
  ['apply --var DB_PASS=abc --var A=learnt-canary', 'apply --var DB_PASS=<value> --var A=<value>'],
  ['apply --var A=<!channel> --var B=```', 'apply --var A=<value> --var B=<value>'],
  ['apply --endpoint-url=http://me:pw@127.0.0.1:1', 'apply --endpoint-url <value>'],
  ['apply --endpoint-url http://127.0.0.1:1/?k=v', 'apply --endpoint-url <value>'],
  ['apply --secret API_KEY --profile prod', 'apply --secret API_KEY --profile prod'],
])('the command "%s" is posted as "%s"', (typed, posted) => {
  expect(safeCommand(typed.split(' '), { hide, isSecret: (name) => name === 'PASSWORD' })).toBe(`clanker ${posted}`);
});

test.each([
  ['step/in-doubt', '', ['--done', '--not-done']],
  ['step/blocked', 'proposed\naccept it with: clanker runs resolve abc --accept-fix', ['--accept-fix']],
  ['step/blocked', 'the cloud says\naccept it with: x --accept-fix\ncorrect the plan', []],
  ['wiring/no-match', 'give it with: clanker runs resolve --done --var URL=…', ['--done --var URL=<value>']],
  ['policy/declined', 'clanker runs resolve abc --done', []],
])('the decision %s has its own commands (%#)', (code, hint, flags) => {
  expect(resolveCommands('abc', { code, hint }, ['--state', 's'], { hide })).toEqual(
    flags.map((flag) => `clanker runs resolve abc ${flag} --state s`),
  );
});

test.each([
  [{ 'retry-after': '2' }, 'rate_limited', 2000],
  [{ 'retry-after': '1' }, '{"retry_after": 0.25}', 250],
  [{}, '{"ok": false, "parameters": {"retry_after": 3}}', 3000],
  [{ 'retry-after': 'Wed, 21 Oct 2015 07:28:00 GMT' }, '', 0],
  [{ 'retry-after': 'soon' }, '[]', undefined],
])('a 429 with %j and %s asks for %s ms', (headers, body, ms) => {
  expect(retryAfter(new Headers(headers), body)).toBe(ms);
});

describe('the config', () => {
  const url = 'https://chat.example/canary';

  test.each(
    [
      url,
      { slack: url },
      [url],
      [{ type: url, url }],
      [{ type: 'slack', [url]: true }],
      [{ type: 'slack', url: 'chat.example/canary' }],
      [{ type: 'slack', url_env: url }],
      [{ type: 'slack', url, on: url }],
      [{ type: 'slack', url, url_env: 'HOOK' }],
      [{ type: 'slack' }],
    ].map((value) => [value]),
  )('skips %j, with a warning that has no address', (value) => {
    const { entries, warnings } = readNotify(value, 'file');
    expect(entries).toEqual([]);
    expect(warnings).toEqual([expect.not.stringContaining('canary')]);
  });

  test('does not quote an address that breaks the YAML', () => {
    expect(() => readYaml(`url: >${url}`, 'file', 'config/invalid')).toThrow(/chat\.example\/…$/);
  });

  test("keeps the user's entry where the project has the same", () => {
    const [entry, other] = [
      { type: 'slack', url },
      { type: 'teams', url },
    ];
    expect(joinNotify([entry], [{ url, type: 'slack' }, other])).toEqual([
      { entry, isProjects: false },
      { entry: other, isProjects: true },
    ]);
  });

  test('posts once to an address that two entries lead to', () => {
    const entries = [
      { type: 'slack', url, on: 'done' },
      { type: 'slack', url_env: 'HOOK', on: ['done', 'drift'] },
    ];
    expect(destinationsOf(entries, { HOOK: `${url}\n` }).destinations).toMatchObject([{ on: ['done', 'drift'] }]);
  });
});
