import { asList, isObject, type JsonObject } from '../../../base/json.ts';
import { HIDDEN } from '../../../base/secrets.ts';
import { words } from '../../../base/text.ts';
import type { Step } from '../../../plan/schema.ts';
import { search } from '../../query.ts';
import type { Undoing } from '../../steward.ts';
import type { Case } from './evidence.ts';
import { findMade, idsOf } from './find.ts';
import type { Undo } from './kind.ts';
import type { Known } from './kinds.ts';
import { isOwned } from './ledger.ts';
import { isRepeatable } from './repeatable.ts';
import { knowing, type Site, Unknowable } from './site.ts';

interface Reversal {
  steps: Step[];
  removes?: boolean;
  left?: string;
}

/** Undoes deeds, newest first. Each removal names one thing, so that it can be told when that thing is gone. */
export async function undo(cases: Case[]): Promise<Undoing> {
  const [early, late]: [Step[], Step[]] = [[], []];
  const left: string[] = [];
  const removals = new Set<string>();
  for (const matter of cases.toReversed()) {
    const { step, title, subject } = matter.site.deed;
    const label = `step ${step} (${`${title} ${subject}`.trim()})`;
    const reversal = await knowing(
      () => reverse(matter),
      (why): Reversal => ({ steps: [], left: why }),
    );
    if (reversal.left) left.unshift(`${label}: ${reversal.left}`);
    for (const undoing of reversal.steps) {
      const key = undoing.args.join('\0');
      if (reversal.removes && removals.has(key)) continue;
      removals.add(key);
      (matter.kind?.late ? late : early).push({ reason: `Undo ${label}`, ...undoing });
    }
  }
  return { steps: [...early, ...late], left };
}

async function reverse({ kind, site, ledger }: Case): Promise<Reversal> {
  const { deed } = site;
  const { inside, prior, before } = deed.evidence;
  if (deed.how === 'adopted' || deed.how === 'gone') return { steps: [] };
  if (inside && (kind?.inner || kind?.of === undefined)) return { steps: [] };
  if (!kind) {
    const isLasting = isRepeatable(deed.title, Object.keys(deed.request));
    if (isLasting && ledger.has(deed.subject)) return { steps: [] };
    throw new Unknowable(deed.effect === 'destroy' ? 'what was destroyed cannot be brought back' : NO_INVERSE);
  }
  if (kind.entries && prior !== undefined) {
    return { steps: kind.entries.undo(site, asList(prior).filter(isObject), await kind.entries.current(site)) };
  }
  if (kind.restore && isObject(prior)) return restore(kind.restore, site.with({ prior }));
  if (kind.entries || (before === undefined && !isOwned(kind, deed))) throw new Unknowable(UNREAD);
  if (!isOwned(kind, deed)) {
    const isChange = deed.effect !== 'create' && kind.undo === undefined;
    return { steps: [], left: isChange ? NO_INVERSE : 'it was there before the run, and stays as the step left it' };
  }
  if (kind.undo === undefined) throw new Unknowable(NO_INVERSE);
  // Where it cannot be looked up, its id is enough; removing what is gone is no failure.
  const blind = (): JsonObject[] => (kind.ids ? idsOf(kind, deed).map((id) => ({ [kind.id ?? '']: id })) : [{}]);
  const things = await knowing(() => findMade(kind, site), blind);
  return { steps: await removalOf(kind, site.with({ prior: prior ?? null }), things), removes: true };
}

const NO_INVERSE = 'no way to undo it is known';
const UNREAD = 'what was there before could not be read';

export async function removalOf(kind: Known, site: Site, things: JsonObject[]): Promise<Step[]> {
  const steps: Step[] = [];
  for (const found of things) {
    // The request's names come first, since a description may spell them another way.
    const id = words(kind.id ?? '').flatMap((key) => (found[key] === undefined ? [] : [[key, found[key]]]));
    steps.push(
      ...(await expand(kind.undo ?? [], site.with({ ...found, ...site.facts, ...Object.fromEntries(id), found }))),
    );
  }
  return steps;
}

async function restore(undos: Undo[], site: Site): Promise<Reversal> {
  const steps = await expand(undos, site);
  if (steps.some(({ args }) => args.some((arg) => arg.includes(HIDDEN))))
    throw new Unknowable('its earlier value is a secret, which is not kept');
  const unset = undos.flatMap((text) => (typeof text === 'string' ? site.fill(text).unset : []));
  return { steps, left: unset.length > 0 ? `${unset.join(' and ')} had no earlier value to put back` : undefined };
}

async function expand(undos: Undo[], site: Site): Promise<Step[]> {
  const steps: Step[] = [];
  for (const entry of undos) {
    if (typeof entry === 'function') steps.push(...(await entry(site)));
    else if (typeof entry === 'string') steps.push(site.step(entry));
    else if (entry.when === undefined || search(site.facts, entry.when)) {
      const items = entry.each === undefined ? [{}] : await site.things(entry.each);
      steps.push(...items.map((item) => ({ ...site.with(item).step(entry.do), until: entry.until })));
    }
  }
  return steps;
}
