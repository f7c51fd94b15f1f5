import type { Finding } from '../../../base/events.ts';
import { isObject } from '../../../base/json.ts';
import type { Step } from '../../../plan/schema.ts';
import { warning } from '../../cloud.ts';
import type { KnownStep } from '../../known-step.ts';
import { PROBE } from '../../probe.ts';
import { SLEEP } from '../../sleep.ts';
import type { Catalog } from '../cli/catalog.ts';
import { itemOf, memberOf } from '../cli/shapes.ts';
import { ANY, type ApiCall, type Need, type Place, type PlanFacts, s3Arn } from './api-call.ts';
import { callNeeds } from './call-needs.ts';
import { CallReader, callOf, placeOf } from './calls.ts';
import { LookUps } from './look-ups.ts';

export interface StepCall extends KnownStep {
  call: ApiCall;
}

export interface StepNeed extends Need {
  step: number;
  /** It is for a read of clanker's own, and not for the step's command. */
  isLookUp?: boolean;
}

export function callsOf(steps: KnownStep[], place: Place, catalog: Catalog): StepCall[] {
  const reader = new CallReader(catalog, place);
  return steps
    .filter(({ step }) => ![PROBE, SLEEP].includes(step.args[0] ?? ''))
    .map((known) => ({ ...known, call: reader.read(known.step, known.number) }));
}

function expectedBy({ expect }: Step, { place }: ApiCall, catalog: Catalog): ApiCall[] {
  if (!expect || !('resource' in expect)) return [];
  return [expect, ...(expect.members ?? [])].map(({ resource: { command, request, region } }) =>
    callOf(command, request, region ? placeOf(place.account, region) : place, catalog),
  );
}

async function applyNeeds(
  call: ApiCall,
  facts: PlanFacts,
  catalog: Catalog,
  expected: ApiCall[] = [],
): Promise<Omit<StepNeed, 'step'>[]> {
  const own = new LookUps(call, catalog);
  await own.ofApply();
  const discards = (await own.ofDiscard()).map((step) => new CallReader(catalog, call.place).read(step));
  const expectations = expected.map((one) => new LookUps(one, catalog));
  await Promise.all(expectations.map((one) => one.ofExpectation()));
  const afterwards = { ...facts, earlier: [...facts.earlier, call] };
  const reads = [own, ...expectations]
    .flatMap((one) => one.reads)
    .flatMap((read) => callNeeds(read, afterwards, catalog));
  return [
    ...callNeeds(call, facts, catalog),
    ...reads.map((need) => ({ ...need, isLookUp: true })),
    ...discards.flatMap((one) => callNeeds(one, afterwards, catalog)).map((need) => ({ ...need, isOccasional: true })),
  ];
}

/** What `clanker rollback` reads, and what applying its plan needs. */
async function rollbackNeeds(call: ApiCall, facts: PlanFacts, catalog: Catalog): Promise<Need[]> {
  const lookUps = new LookUps(call, catalog);
  const steps = (await lookUps.ofRollback(facts.earlier.filter(({ service }) => service === call.service))) ?? [];
  const reader = new CallReader(catalog, call.place);
  const undoing = await Promise.all(steps.map((step) => applyNeeds(reader.read(step), facts, catalog)));
  return [...lookUps.reads.flatMap((read) => callNeeds(read, facts, catalog)), ...undoing.flat()];
}

/** A structure that is one placeholder, or is in a file that is not there yet, may hold roles, keys and names. */
function unknownStructures({ request, spec }: ApiCall): string[] {
  return Object.keys(request).filter((member) => {
    const shape = memberOf(spec?.api?.input, member);
    const isStructured = [shape?.type, itemOf(shape)?.type].some((type) => type === 'structure' || type === 'map');
    return isStructured && [request[member]].flat().some((value) => !isObject(value));
  });
}

/** What each step that is still to run needs, and what could not be determined. */
export async function planNeeds(
  steps: StepCall[],
  catalog: Catalog,
  rollback: boolean,
): Promise<{ needs: StepNeed[]; findings: Finding[] }> {
  const calls = steps.map(({ call }) => call);
  const needs: StepNeed[] = [];
  const findings = new Map<string, Finding>();
  for (const [index, { number, step, call: given, isDone }] of steps.entries()) {
    if (isDone) continue;
    const undetermined = (message: string): void =>
      void findings.set(`${number} ${message}`, { step: number, ...warning('advice/policy-undetermined', message) });
    const unknown = unknownStructures(given);
    for (const member of unknown) undetermined(`its ${member} is not known, so the policy lacks what that asks for`);
    // The definitions expect a structure there.
    const emptied = unknown.map((member) => [member, itemOf(memberOf(given.spec?.api?.input, member)) ? [] : {}]);
    const call = { ...given, request: { ...given.request, ...Object.fromEntries(emptied) } };
    const own = await applyNeeds(
      call,
      { earlier: calls.slice(0, index), undetermined },
      catalog,
      expectedBy(step, call, catalog),
    );
    if (own.some(({ resource }) => resource.startsWith(s3Arn(call.place, `${ANY}/`))))
      undetermined('its bucket is not known, so the policy is for the objects of every bucket');
    if (step.forEach && own.some(({ resource }) => resource.includes(ANY)))
      undetermined('the list of its loop is not known, so the policy has a wildcard for its items');
    const undoing = rollback ? await rollbackNeeds(call, { earlier: calls, undetermined }, catalog) : [];
    needs.push(...[...own, ...undoing].map((need) => ({ ...need, step: number })));
  }
  return { needs, findings: [...findings.values()] };
}
