import { isObject, type Json, type JsonObject, stringsIn } from '../../../base/json.ts';
import { HIDDEN } from '../../../base/secrets.ts';
import type { Deed, Drift } from '../../steward.ts';
import { agrees, type Comparison } from './compare.ts';
import type { Case } from './evidence.ts';
import { fact, flatten } from './facts.ts';
import { compareWith, findMade, idsOf, keysOf } from './find.ts';
import type { Known } from './kinds.ts';
import { handlesOf } from './ledger.ts';
import { removes } from './repeatable.ts';
import { knowing, type Site } from './site.ts';
import { parseTemplate, valueIn } from './template.ts';

type Finding = Pick<Drift, 'status' | 'differences' | 'why'>;

const found = (status: Drift['status'], why?: string): Finding => ({ status, differences: [], why });

/** Compares what each deed made or set with the account, allowing for what the run itself did to it later. */
export async function drift(cases: Case[]): Promise<Drift[]> {
  const later = new Map<string, Deed[]>();
  const report: Drift[] = [];
  for (const { kind, site } of cases.toReversed()) {
    const { deed } = site;
    if (deed.effect === 'create' || (kind && deed.effect === 'change')) {
      const keys = kind ? keysOf(kind).flatMap((key) => stringsIn(valueIn(key, deed.request))) : [];
      const handles = kind ? [...handlesOf(kind, deed), ...keys] : [];
      const sequels = [...new Set(handles.flatMap((handle) => later.get(handle) ?? []))];
      const finding = kind
        ? await knowing(
            () => inspect(kind, site, sequels),
            (why) => found('unchecked', why),
          )
        : found('unchecked', 'no look-up for it is known');
      if (finding) report.unshift({ step: deed.step, resource: `${deed.title} ${deed.subject}`.trim(), ...finding });
    }
    for (const text of new Set(stringsIn(deed.request))) later.set(text, [deed, ...(later.get(text) ?? [])]);
  }
  return report;
}

/** Undefined when a later step of the run has replaced or removed it. */
async function inspect(kind: Known, site: Site, sequels: Deed[]): Promise<Finding | undefined> {
  const { deed } = site;
  const service = deed.title.replace(/ .*/, '');
  const own = sequels.filter(({ title }) => title.startsWith(service.replace(/api$/, '')));
  const undoers = (kind.undo ?? []).flatMap((undo) =>
    typeof undo === 'function' ? [] : parseTemplate(typeof undo === 'string' ? undo : undo.do, site.service).title,
  );
  // A part also goes with the thing that it belongs to.
  const isRemoved = own.some(
    (other) =>
      removes(other) &&
      (kind.of !== undefined || kind.entries || [...undoers.slice(-2), 's3 rb'].includes(other.title)),
  );
  if (kind.entries) {
    if (kind.entries.hold(site, await kind.entries.current(site))) return found('same');
    const isReplaced = own.some(({ title }) => title === deed.title && title.startsWith('route53'));
    return isRemoved || isReplaced ? undefined : found('changed', 'its entries are not as the step left them');
  }
  const things = await findMade(kind, site);
  if (things.length < Math.max(1, idsOf(kind, deed).length)) return isRemoved ? undefined : found('gone');
  const isSameThing = (other: Deed): boolean =>
    other.title === deed.title
      ? keysOf(kind).every((key) => agrees(valueIn(key, deed.request) ?? '', valueIn(key, other.request) ?? ''))
      : other.effect !== 'create' || other.title.endsWith('-version');
  const overridden = new Set(own.filter(isSameThing).flatMap(({ request }) => wordsOf(request)));
  const counts = (path: string): boolean => !overridden.has(path.replace(/.*\./, '').toLowerCase());
  const compareAll = (all: JsonObject[]): Comparison => {
    const each = all.map((thing) => compareWith(kind, asAccepted(deed), thing, true));
    return {
      differences: each.flatMap(({ differences }) => differences).filter(({ path }) => counts(path)),
      unseen: each.flatMap(({ unseen }) => unseen).filter(counts),
    };
  };
  const open = compareAll(things);
  // Sensitive members are compared too, but what they hold now is not shown.
  const whole = JSON.stringify(things).includes(HIDDEN) ? compareAll(await findMade(kind, site.with({}, false))) : open;
  const differences = whole.differences.map(
    (item) => open.differences.find(({ path }) => path === item.path) ?? { ...item, actual: HIDDEN },
  );
  const why = whole.unseen.length > 0 ? `not compared: ${[...new Set(whole.unseen)].join(', ')}` : undefined;
  return { status: differences.length > 0 ? 'changed' : 'same', differences, why };
}

/** The request, with each value as the service first restated it: an alias as an ARN, a version in full. */
function asAccepted({ request, output }: Deed): JsonObject {
  const reply = flatten(output, 1);
  return Object.fromEntries(
    Object.entries(request).map(([name, value]) => {
      const restated = fact(reply, name);
      return [name, typeof value === 'string' && typeof restated === 'string' ? restated : value];
    }),
  );
}

/** The names of the settings in a request, whether they are its keys or its values. */
function wordsOf(value: Json): string[] {
  if (typeof value !== 'object' || value === null) return [String(value).toLowerCase()];
  const keys = isObject(value) ? Object.keys(value).map((key) => key.toLowerCase().replace(/^tagkeys$/, 'tags')) : [];
  return [...keys, ...Object.values(value).flatMap(wordsOf)];
}
