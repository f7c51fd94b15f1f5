import { type JsonObject, mapValues } from '../../../base/json.ts';
import { HIDDEN } from '../../../base/secrets.ts';
import { maskSecrets } from '../../../resources/settings.ts';
import type { Call, Failure } from '../../cloud.ts';
import { keysOf } from '../resources/address.ts';
import { TYPES_BY_TITLE } from '../resources/resource-types.ts';

// Each says that an ETag, a revision id or a lock token is no longer the current one.
const CONFLICT = /^(PreconditionFailed(Exception)?|InvalidIfMatchVersion|WAFOptimisticLockException|412)$/;

/** An error may repeat the request, which holds values that the plan's author never saw. */
function withoutSecrets(failure: Failure, secrets: string[]): Failure {
  const hide = (text: string, secret: string): string =>
    secret.length >= 8 ? text.replaceAll(secret, HIDDEN) : text.replaceAll(JSON.stringify(secret), `"${HIDDEN}"`);
  return { ...failure, message: secrets.reduce(hide, failure.message) };
}

/** A call with merged parameters, which is shown as its step is written and keeps `secrets` out of the journal. */
export function asMergedCall(call: Call, written: string[], secrets: string[]): Call {
  const type = TYPES_BY_TITLE.get(call.command.title);
  const keys = type ? keysOf(type) : [];
  return {
    ...call,
    args: written,
    request: (): JsonObject =>
      mapValues(call.request(), (value, name) => (keys.includes(name) ? value : maskSecrets(value, secrets))),
    async send(control, evidence) {
      const reply = await call.send(control, evidence);
      if (reply.ok) return reply;
      const isConflict = CONFLICT.test(reply.failure.code);
      return { ok: false, failure: { ...withoutSecrets(reply.failure, secrets), ...(isConflict && { isConflict }) } };
    },
  };
}
