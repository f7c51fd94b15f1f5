import { canonical, isObject, type JsonObject, stringsIn } from '../../base/json.ts';
import { HIDDEN } from '../../base/secrets.ts';
import { literal } from '../../plan/placeholders.ts';
import { search } from '../query.ts';
import type { Drift, Undoing } from '../steward.ts';
import { type Case, isMaker, isNew, keysOf, type Ledger, labelOf, makes, seenBy, stepOf } from './ledger.ts';
import { conceal } from './secrets.ts';
import { findAll, idOf, knowing, settingsOf, type Thing, Unknowable } from './thing.ts';

type Reversal = ReturnType<Thing['restore']> & { also?: string };

const NO_INVERSE = 'no way to undo it is known';

export async function undo(cases: Case[], ledger: Ledger): Promise<Undoing> {
  const undoing: Undoing = { steps: [], left: [] };
  for (const matter of cases.toReversed()) {
    const label = `step ${matter.deed.step} (${labelOf(matter.deed)})`;
    const { commands, left, also } = await knowing(
      () => reverse(matter, ledger),
      (why): Reversal => ({ commands: [], left: why }),
    );
    if (left) undoing.left.unshift(`${label}: ${left}`);
    undoing.steps.push(...commands.map((args) => stepOf(args, `Undo ${label}${also ?? ''}`)));
  }
  return undoing;
}

/** The very thing that a deed left, as it is now. `other` says that one of its name is there, but a later one. */
async function findAgain(matter: Case, thing: Thing): Promise<JsonObject | 'other' | undefined> {
  const all = await findAll(thing, matter.account);
  const id = seenBy(matter.deed)?.id;
  const isIt = (found: JsonObject): boolean =>
    id === undefined ? !isMaker(matter) || isNew(matter, thing, found) : idOf(thing, found) === id;
  const [found, rival] = all.filter(isIt);
  if (rival) throw new Unknowable('several answer to its name');
  return found ?? (all.some((one) => isNew(matter, thing, one)) && thing.acts !== 'add' ? 'other' : undefined);
}

async function reverse(matter: Case, ledger: Ledger): Promise<Reversal> {
  const { deed, thing } = matter;
  const { inside, prior, before } = deed.evidence;
  if (deed.how === 'adopted' || deed.how === 'gone' || inside) return { commands: [] };
  if (deed.effect === 'destroy') throw new Unknowable('what was destroyed cannot be brought back');
  // What was done inside a thing of the run's goes with that thing.
  if (!thing) return { commands: [], left: ledger.holds(matter) ? undefined : NO_INVERSE };
  if (!isMaker(matter) && (before === undefined || !isObject(prior)))
    throw new Unknowable('what was there before could not be read');
  const found = await findAgain(matter, thing);
  if (found === undefined) return { commands: [] };
  if (found === 'other') throw new Unknowable('what has its name now is not what the run left');
  if (!isMaker(matter) && isObject(prior)) {
    const restored = thing.restore(prior, found);
    if (restored.commands.flat().some((word) => word.includes(HIDDEN)))
      throw new Unknowable('its earlier value is a secret, which is not kept');
    return restored;
  }
  const commands = thing.remove(found);
  return typeof commands === 'string'
    ? { commands: [], left: commands }
    : { commands, left: thing.leaves, also: await contentsOf(matter, thing.contents?.(found)) };
}

/** Removing a container takes all in it, whoever put it there, so the review has to say what that is. */
async function contentsOf({ account }: Case, contents: [string[], string] | undefined): Promise<string | undefined> {
  if (!contents) return undefined;
  const reply = await account.read(contents[0].map(literal));
  const names = reply.ok ? stringsIn(search(reply.output, contents[1])) : [];
  const more = names.length > 20 ? ` and ${names.length - 20} more` : '';
  return `, with all that is in it${names.length > 0 ? ` (now ${names.slice(0, 20).join(', ')}${more})` : ''}`;
}

/** Compares each thing with how the run's last change to it left it. */
export async function drift(cases: Case[]): Promise<Drift[]> {
  const report: Drift[] = [];
  const met = new Set<string>();
  for (const matter of cases.toReversed()) {
    const { deed, thing } = matter;
    const keys = keysOf(matter);
    if (thing ? keys.some((key) => met.has(key)) : deed.effect !== 'create') continue;
    for (const key of keys) met.add(key);
    if (thing?.acts === 'remove') continue;
    const unchecked = (why: string): Finding => ({ status: 'unchecked', differences: [], why });
    const finding = thing
      ? await knowing(() => inspect(matter, thing), unchecked)
      : unchecked('no look-up for it is known');
    const { deed: first } =
      cases.find((one) => makes(one.thing) && keysOf(one).some((key) => keys.includes(key))) ?? matter;
    report.push({ step: first.step, resource: labelOf(first), ...finding });
  }
  return report.sort((a, b) => a.step - b.step);
}

type Finding = Pick<Drift, 'status' | 'differences' | 'why'>;

async function inspect(matter: Case, thing: Thing): Promise<Finding> {
  const found = await findAgain(matter, thing);
  if (found === undefined) return { status: 'gone', differences: [] };
  if (found === 'other') return { status: 'changed', differences: [], why: 'it was removed, and made again' };
  const was = seenBy(matter.deed)?.settings;
  const now = conceal(settingsOf(thing, found), false);
  const differences = Object.entries(was ?? {}).flatMap(([path, wanted]) => {
    const actual = (isObject(now) ? now[path] : undefined) ?? null;
    const isHidden = JSON.stringify(wanted).includes(HIDDEN);
    return isHidden || !thing.watched.includes(path) || canonical(actual) === canonical(wanted)
      ? []
      : { path, wanted, actual };
  });
  const why = was && thing.watched.length > 0 ? undefined : 'only its existence was compared';
  return { status: differences.length > 0 ? 'changed' : 'same', differences, why };
}
