import { readFileSync } from 'node:fs';
import { packagePath } from '../base/files.ts';

/** Instructions come only from `prompts/`; all else goes in labelled sections that it cannot close from inside. */
export function fillPrompt(
  prompts: string[],
  sections: Record<string, string | undefined>,
): { system: string; user: string } {
  const system = prompts.map((name) => readFileSync(packagePath('prompts', `${name}.md`), 'utf8').trim());
  const user = Object.entries(sections).flatMap(([name, text]) =>
    text ? `<${name}>\n${text.replaceAll(`</${name}>`, `<\\/${name}>`)}\n</${name}>` : [],
  );
  return { system: system.join('\n\n'), user: user.join('\n\n') };
}
