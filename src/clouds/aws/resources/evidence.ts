import { randomUUID } from 'node:crypto';
import { isObject, type Json, type JsonObject } from '../../../base/json.ts';
import { clip } from '../../../base/text.ts';
import type { Evidence } from '../../../runs/entries.ts';
import { search } from '../../query.ts';
import type { Adoption, Verdict } from '../../steward.ts';
import { memberOf } from '../cli/shapes.ts';
import { tokenMemberOf } from '../run/stamp.ts';
import { asReply } from './facts.ts';
import { compareWith, findMarked, findNamed, idOf, inFull, isLater, listAll } from './find.ts';
import type { Known } from './kinds.ts';
import { type Ledger, namesOf } from './ledger.ts';
import { isRepeatable, removes } from './repeatable.ts';
import { knowing, type Site } from './site.ts';
import { removalOf } from './undo.ts';

export interface Case {
  kind: Known | undefined;
  site: Site;
  ledger: Ledger;
}

// The shortest that a service is documented to remember a token.
const TOKEN_MS = 10 * 60_000;

const specOf = ({ account, deed }: Site): ReturnType<NonNullable<Site['account']['catalog']>['command']> =>
  account.catalog?.command(deed.title);

export async function foresee({ kind, site, ledger }: Case, marker: string, deployId: string): Promise<Evidence> {
  const token = site.deed.effect === 'destroy' ? undefined : tokenFor(site);
  if (!kind) return { token };
  if (kind.marked !== undefined && kind.marked !== 'tags') return { token, marker };
  const seen = await knowing(
    () => lookBefore(kind, site.with({ token: token ?? null }), ledger, deployId),
    () => ({}),
  );
  return { token, ...(kind.marked && { marker }), ...seen };
}

function tokenFor(site: Site): string | undefined {
  const spec = specOf(site);
  const member = tokenMemberOf(spec);
  if (member === undefined) return undefined;
  const given = site.deed.request[member];
  if (typeof given === 'string') return given;
  return (memberOf(spec?.api?.input, member)?.max ?? 36) < 36 ? randomUUID().replaceAll('-', '') : randomUUID();
}

async function lookBefore(kind: Known, site: Site, ledger: Ledger, deployId: string): Promise<Evidence> {
  const { deed } = site;
  const names = namesOf(kind, deed);

  const inside = ledger.ownsParent(kind, deed);
  if (ledger.overwrites(kind, deed) || (inside && kind.inner && kind.restore)) return { inside: true };
  if (kind.entries) return { prior: await kind.entries.current(site), ...(inside && { inside }) };
  // Nothing older can be inside a thing of ours, or have this run's id in its name.
  // The run's own earlier builds and commands can be, though, and the ledger does not hold them.
  if (inside && !kind.restore && !(kind.serial && !kind.undo)) return { inside, before: [] };
  if (kind.of === undefined && names.some((name) => name.includes(deployId))) return { before: [] };
  const things = await (kind.marked ? listAll(kind, site) : findNamed(kind, site));
  const [first] = things;
  const [remembered] = kind.remember ? await site.things(kind.remember) : [];
  const prior = remembered ?? (first && kind.restore && (await inFull(kind, site, first)));
  return { before: things.map((thing) => idOf(kind, thing)), prior, ...(inside && { inside }) };
}

export async function settle(matter: Case): Promise<Verdict> {
  const { kind, site } = matter;
  const { title, request, evidence, at } = site.deed;
  const overwrites = kind ? (kind.restore ?? kind.upsert) : isRepeatable(title, Object.keys(request));
  if (overwrites) return { is: 'repeatable' };
  const fallBack = (why: string): Verdict => {
    const hasToken = evidence.token !== undefined && Date.now() - Date.parse(at) < TOKEN_MS;
    return hasToken || isRepeatable(title, Object.keys(request)) ? { is: 'repeatable' } : { is: 'unknown', why };
  };
  if (!kind) return fallBack('it leaves nothing that can be looked up');
  return knowing(
    async () => (await lookAfter(kind, site.with({}, false), matter.ledger)) ?? fallBack(RIVALS),
    fallBack,
  );
}

const RIVALS = 'what is there cannot be told from what others made';

async function lookAfter(kind: Known, site: Site, ledger: Ledger): Promise<Verdict | undefined> {
  const { deed } = site;
  const { marker, before, inside } = deed.evidence;
  if (kind.entries) return kind.entries.settle?.(site, await kind.entries.current(site)) ?? { is: 'repeatable' };
  const things = await (marker === undefined ? findNamed(kind, site) : findMarked(kind, site));
  const fresh = things.filter((thing) => marker !== undefined || isNew(kind, thing, site, ledger));
  const mayRepeat =
    kind.serial === true || kind.marked !== undefined || (kind.id !== undefined && kind.match !== undefined);
  if (fresh.length === 0) return { is: 'absent', mayLag: mayRepeat };
  if (marker === undefined && (before === undefined || fresh.length > 1)) return undefined;
  const output = await replyOf(kind, site, fresh);
  // A key of an older user could be one that someone else has just made.
  const canDiscard = kind.oneTime && (inside || kind.of === undefined);
  if (kind.oneTime && !canDiscard) return undefined;
  return { is: 'done', output, discard: canDiscard ? await removalOf(kind, site, fresh) : undefined };
}

function isNew(kind: Known, thing: JsonObject, { deed }: Site, ledger: Ledger): boolean {
  const id = idOf(kind, thing);
  return !deed.evidence.before?.includes(id) && !ledger.owns(kind.is, id, deed) && !isLater(thing, deed);
}

async function replyOf(kind: Known, site: Site, things: JsonObject[]): Promise<Json> {
  const whole = await Promise.all(things.map((thing) => inFull(kind, site, thing)));
  const extra = kind.reply === undefined ? undefined : search(site.with(whole[0] ?? {}).facts, kind.reply);
  return { ...asReply(whole, site.deed.request, specOf(site)?.api?.output), ...(isObject(extra) ? extra : {}) };
}

export async function adopt({ kind, site: discreet, ledger }: Case): Promise<Adoption> {
  if (!kind) return { why: 'no look-up for it is known' };
  const site = discreet.with({}, false);
  const { request, evidence } = site.deed;
  const look = async (): Promise<Adoption> => {
    if (kind.entries) {
      const holds = kind.entries.hold(site, await kind.entries.current(site));
      return holds ? { output: {}, isOurs: false } : { why: 'what is there is not all that the step asks for' };
    }
    const [thing, rival] = await findNamed(kind, site);
    if (removes(site.deed)) return thing ? { why: 'it is still there' } : { output: {}, isOurs: false };
    if (!thing || rival) return { why: thing ? RIVALS : 'a look-up does not find it' };
    const output = await replyOf(kind, site, [thing]);
    const wasAbsent = evidence.before !== undefined && isNew(kind, thing, site, ledger);
    if (evidence.again && wasAbsent) return { output, isOurs: true };
    const { differences, unseen } = compareWith(kind, request, await inFull(kind, site, thing));
    const paths = (all: string[]): string => clip(all.join(', '), 200);
    if (differences.length > 0)
      return { why: `what is there differs in ${paths(differences.map(({ path }) => path))}` };
    return unseen.length > 0 ? { why: `its ${paths(unseen)} cannot be compared` } : { output, isOurs: false };
  };
  return knowing(look, (why) => ({ why }));
}
