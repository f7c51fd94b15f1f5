import { undecided } from '../../base/errors.ts';
import { type JsonObject, mapStrings, mapValues, own, stringsIn } from '../../base/json.ts';
import { Secrets } from '../../base/secrets.ts';
import { namesUsedBy } from '../../plan/placeholders.ts';
import type { Step } from '../../plan/schema.ts';
import type { ResourceEngine } from '../../resources/engine.ts';
import { hashSecret } from '../../resources/secret-hashes.ts';
import { maskSecrets } from '../../resources/settings.ts';
import { catchUnknown } from '../../resources/unknown.ts';
import type { ResourceState } from '../../runs/entries.ts';
import type { Inputs } from '../inputs.ts';
import type { Task } from '../schedule/tasks.ts';

// The states of a resource around a step: what was expected, and what the journal keeps.

/** Throws unless the resource is as the step's author saw it. */
export async function requireExpected(
  { step: { expect }, objection }: Task,
  what: string,
  resources: ResourceEngine,
): Promise<void> {
  if (!expect || 'replaces' in expect) return;
  const why = await catchUnknown(
    async () => objection ?? resources.checkExpectation(expect),
    ({ message }) => {
      throw undecided(
        'step/unchecked',
        `${what} was not sent, since its resource could not be checked: ${message}`,
        'continue once it can be read',
      );
    },
  );
  if (why)
    throw undecided('step/changed', `${what} was not sent: since the plan was made, ${why}`, 'make the plan again');
}

/** Adds the secrets that only this process knows of, so that a later one masks them too. */
export function withKnownSecrets(state: ResourceState | undefined, secrets: Secrets): ResourceState | undefined {
  const known = stringsIn(state?.settings).filter((text) => secrets.redact(text) !== text);
  return state && known.length > 0 ? { ...state, secrets: [...new Set([...(state.secrets ?? []), ...known])] } : state;
}

/** The form of a state that the journal may hold in clear. */
export function concealState(state: ResourceState): JsonObject {
  const { settings, secrets = [], ...rest } = state;
  return {
    ...JSON.parse(JSON.stringify(rest)),
    settings: maskSecrets(settings, secrets),
    ...(secrets.length > 0 && { secrets: [] }),
  };
}

/**
 * The secrets that a step read from a secret store, which are not kept with it. One that the step also spells out, as
 * part of a name, is not among them: look-ups need that name.
 */
export function storedSecretsOf(step: Step, request: JsonObject, { values, sources }: Inputs): Secrets {
  const stored = namesUsedBy(step).flatMap((name) =>
    own(sources, name) === undefined ? [] : stringsIn(own(values, name)),
  );
  const spelledOut = stored.length > 0 ? stringsIn(request) : [];
  const secrets = new Secrets();
  for (const text of stored) if (!spelledOut.some((other) => other.includes(text))) secrets.add(text);
  return secrets;
}

/** A state with a hash in the place of each value that holds one of some secrets. */
export function withSecretsHashed(state: ResourceState, stored: Secrets): ResourceState {
  const isStored = (text: string): boolean => stored.redact(text) !== text;
  const secrets = state.secrets?.filter((text) => !isStored(text));
  return {
    ...state,
    settings: mapValues(state.settings, (value) =>
      mapStrings(value, (text) => (isStored(text) ? hashSecret(text) : text)),
    ),
    secrets: secrets?.length ? secrets : undefined,
  };
}
