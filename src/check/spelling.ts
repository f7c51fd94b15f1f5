import type { Fixer } from '../clouds/cloud.ts';
import { parseTemplateJson } from '../plan/bind.ts';
import { namesProducedBy } from '../plan/placeholders.ts';

const SCRIPT_FLAG =
  /^--(user-data|parameters|command|commands|template-body|buildspec|container-definitions|source|launch-template-data)$/;

/** In a script `${NAME}` is the shell's, and in a template it is the template's. */
const isScript = (text: string, flag: string | undefined): boolean =>
  SCRIPT_FLAG.test(flag ?? '') || /#!|\n|\\n|Fn::Sub|!Sub|\b(echo|export|sh -c)\s/.test(text);

/** Clanker reads `${NAME}` as a placeholder outside scripts. */
export const dollarPlaceholders: Fixer = (plan, given) => {
  const known = new Set([...given, ...namesProducedBy(plan.commands)]);
  return plan.commands.flatMap((step, index) => {
    const changed = new Set<string>();
    let flag: string | undefined;
    const args = step.args.map((text) => {
      if (text.startsWith('--')) flag = text;
      if (!text.includes('${') || isScript(text, flag)) return text;
      // In prose or JSON an unknown name may be someone else's syntax; in a bare word it can only be ours.
      const isWord = !/\s/.test(text) && parseTemplateJson(text) === undefined;
      return text.replace(/\$\{([A-Z][A-Z0-9_]*)\}/g, (token, name: string) => {
        if (!known.has(name) && !isWord) return token;
        changed.add(`${token} is now <${name}>`);
        return `<${name}>`;
      });
    });
    return changed.size === 0
      ? []
      : { index, steps: [{ ...step, args }], code: 'wiring/placeholder-spelling', message: [...changed].join(', ') };
  });
};
