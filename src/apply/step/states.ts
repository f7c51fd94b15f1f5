import { undecided } from '../../base/errors.ts';
import { type Json, type JsonObject, mapStrings, own, stringsIn } from '../../base/json.ts';
import { Secrets } from '../../base/secrets.ts';
import { namesUsedBy } from '../../plan/placeholders.ts';
import type { Expect, Step } from '../../plan/schema.ts';
import type { ResourceEngine } from '../../resources/engine.ts';
import { maskSecrets } from '../../resources/settings.ts';
import { catchUnknown } from '../../resources/unknown.ts';
import type { ResourceState } from '../../runs/entries.ts';
import type { Inputs } from '../inputs.ts';

// The states of a resource around a step: what was expected, and what the journal keeps.

/** Throws unless the resource is as the step's author saw it. */
export async function requireExpected(expect: Expect, what: string, resources: ResourceEngine): Promise<void> {
  const why = await catchUnknown(
    () => resources.checkExpectation(expect),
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
 * Takes out of what a step got back the secrets that it read from a secret store, which are kept nowhere else. One
 * that the step also spells out, as part of a name, stays: look-ups need that name.
 */
export function withoutStoredSecrets<T extends Json | ResourceState | undefined>(
  value: T,
  step: Step,
  request: JsonObject,
  { values, sources }: Inputs,
): T {
  const stored = namesUsedBy(step).flatMap((name) =>
    own(sources, name) === undefined ? [] : stringsIn(own(values, name)),
  );
  const spelledOut = stringsIn(request);
  const dropped = new Secrets();
  for (const text of stored) if (!spelledOut.some((other) => other.includes(text))) dropped.add(text);
  if (value === undefined || stored.length === 0) return value;
  return JSON.parse(JSON.stringify(mapStrings(JSON.parse(JSON.stringify(value)), (text) => dropped.redact(text))));
}
