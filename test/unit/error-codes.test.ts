import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { EXIT } from '../../src/base/errors.ts';
import { packagePath } from '../../src/base/files.ts';

const CODE =
  /^(advice|cloud|config|graph|import|input|internal|lock|model|network|plan|policy|run|runs|sandbox|state|step|syntax|system|update|usage|wiring|deploy|mcp)\/[a-z-]*[a-z]$/;

const OUTCOMES = {
  ...Object.fromEntries(['rejected', 'notReady', 'undecided'].map((name) => [name, `exit ${EXIT[name]}`])),
  ...{ error: 'error', warning: 'warning', note: 'note' },
  ...{ perStep: 'edit', rewriting: 'edit' },
};

// Codes whose name or message the source puts together from parts.
const COMPOSED = [
  ['advice/repeated-read', 'edit', 'removed a repeat of …'],
  ['advice/review-fixable', 'warning', 'A second model found a problem that the plan can fix'],
  ['advice/review-needs-context', 'warning', 'A second model found a problem that only you can judge'],
  ['internal/error', 'exit 1', 'A bug in clanker'],
  ['model/error', 'exit 3', '… answered: …'],
  ['model/rate-limit', 'exit 3', '… answered: 429 …'],
  ['policy/not-evidence', 'exit 2', 'A read for a question returns a secret, or reaches outside the account'],
  ['policy/shared-secret', 'error', 'A resume needs a secret from this step, and the shared state has no key'],
  ['step/blocked', 'exit 4', 'The step cannot go on until a person decides'],
  ['step/credentials', 'exit 3', 'The credentials are missing or have expired'],
  ['syntax/missing-flag', 'error', '… needs …'],
  ['syntax/missing-key', 'error', '… needs …'],
  ['syntax/program-name', 'edit', "Removed the program's name from args"],
  ['syntax/stray-space', 'edit', 'Removed spaces around a word or a flag'],
  ['system/error', 'exit 3', 'The operating system refused a file or a process'],
  ['usage/arguments', 'exit 2', 'The command line is not valid'],
  ['usage/unsupported', 'exit 2', 'The cloud, provider or command is one that clanker does not support'],
  ['wiring/binary-value', 'edit', 'added --cli-binary-format base64, for a value that a reply gave in base64'],
  ['wiring/bucket-name', 'edit', "A bucket's name is taken from the request, since the reply lacks it"],
  ['wiring/implicit-binding', 'edit', 'A name that Clanker binds by itself was added to produces'],
  ['wiring/inserted-role', 'edit', 'A role step that Clanker inserted was corrected or dropped'],
  ['wiring/step-profile', 'edit', "Removed a step's own --profile"],
  ['wiring/user-data-encoding', 'edit', 'User data is encoded exactly once'],
  ['step/transient', 'exit 1', 'Throttling, a server fault or a lost connection outlasted the retries'],
  ['step/missing', 'exit 1', 'Something that the step names does not exist'],
  ['step/not-propagated', 'exit 1', 'A role, policy or other dependency cannot be used'],
  ['step/busy', 'exit 1', 'The resource did not become ready'],
  ['step/exists', 'exit 1', 'The resource exists, and could not be adopted'],
  ['step/in-use', 'exit 1', 'Other resources still depend on it'],
  ['step/denied', 'exit 1', 'A permission or a quota is lacking'],
  ['step/timeout', 'exit 1', 'The step did not end in time'],
  ['step/other', 'exit 1', 'Any other failure of a step'],
  ...['operation', 'service', 'region'].map((kind) => [
    `policy/denied-${kind}`,
    'error',
    `Team policy denies the ${kind}`,
  ]),
  ['input/empty', 'exit 2', 'The plan is empty'],
  ['input/syntax', 'exit 2', 'The plan is not JSON'],
  ['input/invalid', 'exit 2', 'The JSON is not a plan'],
  ['input/cut-off', 'exit 2', 'The start or the end of the plan is missing'],
  ['input/ambiguous', 'exit 2', 'The text holds two plans'],
  ['input/limit', 'exit 2', 'The plan is too large, or nested too deeply'],
];

/** A message as it is written, with … for each value in it. */
function textOf(node) {
  if (!node) return undefined;
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isTemplateExpression(node))
    return [node.head, ...node.templateSpans.map(({ literal }) => literal)].map(({ text }) => text).join('…');
  if (ts.isConditionalExpression(node)) return textOf(node.whenFalse);
  if (!ts.isIdentifier(node)) return undefined;
  for (let scope = node.parent; scope; scope = scope.parent) {
    const declared = (scope.statements ?? []).flatMap((statement) => statement.declarationList?.declarations ?? []);
    const found = declared.find(({ name }) => name.getText() === node.text);
    if (found) return textOf(found.initializer);
  }
  return undefined;
}

function usesIn(node) {
  const uses = [];
  ts.forEachChild(node, (child) => void uses.push(...usesIn(child)));
  if (!ts.isStringLiteral(node) || !CODE.test(node.text)) return uses;
  const { expression, arguments: given = [] } = node.parent;
  const at = given.indexOf(node);
  const outcome =
    expression?.getText() === 'ClankerError' ? `exit ${EXIT[textOf(given[0])]}` : OUTCOMES[expression?.getText()];
  return [
    [
      node.text,
      at < 0 || outcome === 'exit undefined' ? undefined : outcome,
      at < 0 ? undefined : textOf(given[at + 1]),
    ],
  ];
}

test('docs/error-codes.md is current (to update: npm run test:unit -- --update)', async () => {
  const files = readdirSync(packagePath('src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const parse = (file) =>
    ts.createSourceFile(file, readFileSync(packagePath('src', file), 'utf8'), ts.ScriptTarget.Latest, true);
  const uses = [...COMPOSED, ...files.flatMap((file) => usesIn(parse(file)))];
  const distinct = (code, column) =>
    [...new Set(uses.filter((use) => use[0] === code).map((use) => use[column]))].filter(Boolean).sort();
  const cell = (text) => text.replace(/\s+/g, ' ').replace(/[|<*]/g, '\\$&');
  const rows = [...new Set(uses.map(([code]) => code))].sort().map((code) => {
    const messages = distinct(code, 2).filter((text) => text.replace(/\W/g, '').length > 4);
    return `| \`${code}\` | ${distinct(code, 1).join(', ')} | ${messages.map(cell).join('<br>')} |`;
  });
  const page = `# Error codes

This page is generated from the source. In a message, … stands for a value.

\`exit N\` ends the command with that [exit code](commands.md). In the middle of a run, exit 2 becomes 1, since exit 2 means
that nothing ran. \`error\`, \`warning\` and \`note\` are findings of the checker, and an \`error\` stops a plan with exit 2. An
\`edit\` is a note on what the checker changed.

| Code | Outcome | Messages |
| --- | --- | --- |
${rows.join('\n')}
`;
  await expect(page).toMatchFileSnapshot(packagePath('docs', 'error-codes.md'));
});
