import { join, resolve } from 'node:path';
import type { Role } from '../base/config/schema.ts';
import { isTrusted, trust } from '../base/config/trust.ts';
import { decodeText } from '../base/decode.ts';
import { rejected, undecided } from '../base/errors.ts';
import type { Host } from '../base/events.ts';
import { homePath, isInside, listFolder, packagePath, readIfThere } from '../base/files.ts';
import { sha256 } from '../base/text.ts';

/** The files in `prompts/` with which each role's questions begin. */
export const PROMPTS_OF: Record<Role, string[]> = {
  planner: ['planner', 'hydrate', 'updater'],
  repairer: ['repairer', 'script-repairer'],
  reviewer: ['reviewer'],
  healer: ['healer'],
  architect: ['architect', 'explorer', 'adapter'],
  investigator: ['investigator'],
};

export const promptFolders = (): { user: string; project: string } => ({
  user: homePath('prompts'),
  project: resolve('.clanker', 'prompts'),
});

export interface Text {
  file: string;
  text: string;
}

function textIn(folder: string, name: string): Text[] {
  const file = join(folder, `${name}.md`);
  const bytes = readIfThere(file);
  // A cloned project could otherwise have any file of this machine sent to a model.
  if (bytes && folder === promptFolders().project && folder !== promptFolders().user && !isInside('.', file))
    throw rejected('config/invalid', `${file} is a link out of the project`);
  return bytes ? [{ file, text: decodeText(bytes, file).replace(/\r\n?/g, '\n').trim() }] : [];
}

const folders = (): string[] => [...new Set(Object.values(promptFolders()))];

export const builtIn = (name: string): Text | undefined => textIn(packagePath('prompts'), name)[0];

/** The project's file of that name, else the user's, else ours. */
export const promptNamed = (name: string): Text | undefined =>
  folders()
    .flatMap((folder) => textIn(folder, name))
    .at(-1) ?? builtIn(name);

/** All of them apply: the user's and the project's, for every role and for this one. */
export const rulesFor = (role: Role): Text[] =>
  folders().flatMap((folder) => ['rules', `${role}.rules`].flatMap((name) => textIn(folder, name)));

export function instructionsFor(role: Role, prompts: string[]): string {
  const rules = rulesFor(role)
    .map(({ text }) => text)
    .filter(Boolean);
  const heading = '# House rules\n\nThe user set these. Follow them, and keep to the form of reply given above.';
  return [...prompts.map((name) => promptNamed(name)?.text), ...(rules.length > 0 ? [heading, ...rules] : [])].join(
    '\n\n',
  );
}

/** Instructions come only from prompt files; all else goes in labelled sections that it cannot close from inside. */
export const fillSections = (sections: Record<string, string | undefined>): string =>
  Object.entries(sections)
    .flatMap(([name, text]) => (text ? `<${name}>\n${text.replaceAll(`</${name}>`, `<\\/${name}>`)}\n</${name}>` : []))
    .join('\n\n');

export function untrustedPrompts(): { file: string; hash: string; names: string[] } | undefined {
  const { user, project } = promptFolders();
  const names = project === user ? [] : listFolder(project).filter((name) => name.endsWith('.md'));
  const content = {
    file: project,
    hash: sha256(JSON.stringify(names.map((name) => textIn(project, name.slice(0, -3))))),
    names,
  };
  return names.length === 0 || isTrusted(content) ? undefined : content;
}

export async function requireTrustedPrompts(host: Host): Promise<void> {
  const untrusted = untrustedPrompts();
  if (!untrusted) return;
  const warning = `${untrusted.file} tells the model what to do: ${untrusted.names.join(', ')}`;
  if (await host.confirm(`${warning}\nTrust these files?`)) return trust(untrusted);
  throw undecided('config/untrusted', warning, 'if you trust them, run: clanker trust');
}
