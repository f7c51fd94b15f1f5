import type { Json } from '../../base/json.ts';
import { referencesOf, withReferencesReplaced } from '../../plan/placeholders.ts';
import type { Step } from '../../plan/schema.ts';
import type { Call, Session } from '../../providers/cloud.ts';

/**
 * A step's call, from a value for each whole reference, as the journal keeps them. `isSecret` says which references are
 * to be masked.
 */
export function callWith(
  session: Session,
  step: Step,
  valueFor: (reference: string) => Json | undefined,
  isSecret: (reference: string) => boolean = () => false,
): Call {
  const references = referencesOf(step);
  const referenceOf = (name: string): string => references[Number(name.slice(1))] ?? '';
  const renamed = withReferencesReplaced(step, (reference) =>
    references.includes(reference) ? `<V${references.indexOf(reference)}>` : undefined,
  );
  return session.prepare(renamed, {
    lookup: (name) => valueFor(referenceOf(name)),
    isSecret: (name) => isSecret(referenceOf(name)),
  });
}
