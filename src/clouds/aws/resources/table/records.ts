import { canonical, dig, isObject, type JsonObject } from '../../../../base/json.ts';
import type { Step } from '../../../../plan/schema.ts';
import { agrees } from '../compare.ts';
import type { Kind } from '../kind.ts';
import type { Site } from '../site.ts';

const LIST = 'list-resource-record-sets HostedZoneId';

const keyOf = ({ Name, Type, SetIdentifier }: JsonObject): string =>
  canonical([String(Name).toLowerCase().replace('\\052', '*').replace(/\.$/, ''), Type, SetIdentifier]);

/** What each record is once the batch has run; null if it is deleted. */
const outcomeOf = ({ deed }: Site): Map<string, JsonObject | null> =>
  new Map(
    dig(deed.request, 'ChangeBatch', 'Changes')
      .filter(isObject)
      .flatMap(({ Action, ResourceRecordSet: record }) =>
        isObject(record) ? [[keyOf(record), Action === 'DELETE' ? null : record]] : [],
      ),
  );

const batchOf = (Action: string, records: JsonObject[]): JsonObject[] =>
  records.map((ResourceRecordSet) => ({ Action, ResourceRecordSet }));

const changing = (site: Site, Changes: JsonObject[]): Step[] =>
  Changes.length === 0
    ? []
    : [site.with({ Changes }).step('change-resource-record-sets HostedZoneId ChangeBatch={Changes:Changes}')];

function hold(site: Site, current: JsonObject[]): boolean {
  return [...outcomeOf(site)].every(([key, wanted]) => {
    const record = current.find((other) => keyOf(other) === key);
    return wanted && record ? agrees({ ...wanted, Name: record.Name ?? null }, record) : !wanted && !record;
  });
}

export const records: Kind = {
  of: 'HostedZoneId hosted-zone',
  match: 'HostedZoneId',
  entries: {
    async current(site) {
      const touched = outcomeOf(site);
      return (await site.things(`${LIST} > ResourceRecordSets`)).filter((record) => touched.has(keyOf(record)));
    },
    hold,
    // A batch is all or nothing. One that went through is sent again in a form that can be, for the id of the change.
    settle(site, current) {
      if (!hold(site, current)) return undefined;
      if (current.length === 0) return { is: 'done', output: {} };
      return { is: 'repeatable', instead: { ChangeBatch: { Changes: batchOf('UPSERT', current) } } };
    },
    undo(site, prior, current) {
      if (site.deed.evidence.inside) return [];
      const added = current.filter((record) => !prior.some((old) => keyOf(old) === keyOf(record)));
      const altered = prior.filter((old) => !current.some((record) => canonical(record) === canonical(old)));
      return changing(site, [...batchOf('DELETE', added), ...batchOf('UPSERT', altered)]);
    },
  },
};

/** A zone can be deleted only when it holds no more than it began with. */
export async function emptyZone(zone: Site): Promise<Step[]> {
  const site = zone.with({ HostedZoneId: zone.facts.Id ?? null });
  const all = await site.things(`${LIST} > ResourceRecordSets`);
  const apex = all.find(({ Type }) => Type === 'SOA')?.Name;
  return changing(
    site,
    batchOf(
      'DELETE',
      all.filter(({ Type, Name }) => Name !== apex || (Type !== 'SOA' && Type !== 'NS')),
    ),
  );
}
