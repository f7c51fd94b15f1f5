import { HIDDEN, type Secrets } from '../../../base/secrets.ts';
import { bindText } from '../../../plan/bind.ts';
import { placeholdersIn } from '../../../plan/placeholders.ts';
import type { Values } from '../../cloud.ts';
import type { Bound, Parsed } from '../command/parse.ts';
import { unsafeValue } from './bind.ts';

/** A secret may be too short to search for, or in base64 by now, so the flags that hold one are found by name. */
export function hideSecrets(
  template: Parsed,
  filled: Bound,
  values: Values,
  secrets: Secrets,
): { hidden: Set<string>; shown: string[] } {
  const holdsSecret = (texts: string[]): boolean => texts.flatMap(placeholdersIn).some(values.isSecret);
  const masked = (text: string): string =>
    bindText(text, (name) => (values.isSecret(name) ? HIDDEN : values.lookup(name)));
  const hidden = new Set<string>();
  const flags = filled.options.flatMap(({ name, values: texts }, i) => {
    const written = template.options[i]?.values ?? [];
    if (holdsSecret(written) || texts.some((text) => secrets.redact(text) !== text)) hidden.add(name);
    return [`--${name}`, ...(holdsSecret(written) ? written.map(masked) : texts)];
  });
  if (holdsSecret([...template.positionals, ...template.globals.flatMap((option) => option.values)])) {
    throw unsafeValue(template.title, 'a secret can be passed only through a flag of the operation');
  }
  const globals = filled.globals.flatMap(({ name, values: texts }) => [`--${name}`, ...texts]);
  return {
    hidden,
    shown: [...filled.title.split(' '), ...filled.positionals, ...flags, ...globals].map((text) =>
      secrets.redact(text),
    ),
  };
}
