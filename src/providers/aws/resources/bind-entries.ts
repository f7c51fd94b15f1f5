import { asList, isObject, type Json, own } from '../../../base/json.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Comparison, Resource, Snapshot } from '../../../resources/resource.ts';
import { isMasked, pick } from '../../../resources/settings.ts';
import { UnknownStateError } from '../../../resources/unknown.ts';
import { addressOf, keysOf } from './address.ts';
import { asUndo } from './bind-resource.ts';
import { asJson, type Client } from './client.ts';
import { agrees } from './compare.ts';
import type { ResourceType } from './definition.ts';
import type { Service } from './sdk.ts';
import { rulesFor } from './setting-rules.ts';

type EntriesType = Extract<ResourceType, { form: 'entries' }>;

/** Each entry is one setting of the resource that holds them, under its key. */
export function bindEntries(type: EntriesType, change: ChangeRecord, aws: Client<Service>): Resource {
  const { definition } = type;
  const { request } = change;
  const { loses, toRequest } = definition;
  const asked = definition.wantedEntries(request);
  const scope = asked.map(([key]) => key);
  const snapshotOf = (found: [string, Json][]): Snapshot => {
    const settings = asJson(Object.fromEntries(found));
    return { id: '', description: settings, settings, secrets: [...aws.secrets] };
  };
  const compare = ({ settings }: Snapshot): Comparison => ({
    differences: asked.flatMap(([path, wanted]) => {
      const actual = own(settings, path) ?? null;
      const isAsAsked =
        wanted === null || wanted === ''
          ? (actual ?? '') === ''
          : actual !== null && agrees(asJson([wanted])[0] ?? null, actual, path);
      return isAsAsked ? [] : { path, wanted, actual };
    }),
    unseen: [],
  });
  return {
    ...addressOf(type, change, [], aws.account),
    action: 'update',
    onExisting: 'overwrites',
    isSetting: true,
    goesWithParent: !definition.blocksRemoval?.(request),
    ids: [],
    locator: asJson(definition.locator?.(request) ?? pick(request, keysOf(type))),
    scope,
    stateNames: scope,
    wanted: asJson(Object.fromEntries(asked)),
    ...rulesFor(undefined),
    isEntries: true,
    initialSettings: definition.initial,
    losses: loses && (async (found, after) => loses(found?.settings ?? {}, after).flatMap((text) => text || [])),
    requestFor: toRequest && ((settings) => ({ ...request, ...asJson(toRequest(Object.entries(settings))) })),
    stateFromPrior: (prior) =>
      snapshotOf(definition.fromPrior?.(prior) ?? definition.entriesIn(asList(prior).filter(isObject), request)),
    async find() {
      if (isMasked(scope)) throw new UnknownStateError('it is known by a secret value, which was not stored');
      const found = await definition.find(aws, request);
      return found ? [snapshotOf(definition.entriesIn(found, request))] : [];
    },
    withDetails: async (found) => found,
    compare,
    reply: () => ({}),
    reconcile:
      definition.whenApplied &&
      ((found) =>
        compare(found).differences.length === 0
          ? definition.whenApplied?.(Object.values(pick(found.settings, scope)))
          : undefined),
    async restore(target, changed, now) {
      const put = Object.entries(pick(target, changed)).filter(([, entry]) => entry !== null);
      const remove = Object.entries(pick(now?.settings ?? {}, changed)).filter(
        ([key]) => (own(target, key) ?? null) === null,
      );
      if (changed.length === 0) return { steps: [] };
      return asUndo(definition.write(aws, { put, remove }, request));
    },
  };
}
