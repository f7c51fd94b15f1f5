// A task is a folder with request.txt and verify.js, and is of one of two kinds.
// - It builds: verify.js exports `verify(aws)`. A setup.json is a plan to apply first.
// - It changes what is there: setup.js fills the account, and solution.json is a correct plan. See change-checks.js.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { takeSnapshot } from './account/snapshot.js';
import { cliAt, withBoto } from './aws.js';
import { faultInChange, faultInRollback, holds, NOT_DONE } from './change-checks.js';
import { apply, clanker, eventsIn, home, ON_SANDBOX, reset, resultOf } from './clanker.js';

export function readTaskFile(name, file) {
  const url = new URL(`tasks/${name}/${file}`, import.meta.url);
  return existsSync(url) ? readFileSync(url, 'utf8') : undefined;
}

/** Gives the model's usage, and a `fault` unless the task passed. */
export async function attempt(name, makePlan) {
  const verifier = await import(`./tasks/${name}/verify.js`);
  const flags = verifier.destroyer ? ['--destroyer'] : [];
  const planAndApply = () => {
    const { plan, usage, fault } = makePlan(name, flags);
    if (fault) return { ...usage, fault };
    const { run, error } = apply(plan, flags);
    return { ...usage, run, fault: error?.message };
  };
  const attemptKind = verifier.verify ? attemptBuild : attemptChange;
  return attemptKind({ name, verifier, endpoint: reset(), planAndApply });
}

export const planWithSolution = (name) => ({ plan: readTaskFile(name, 'solution.json') });

export function planWithModel(name, flags) {
  const made = clanker(['ask', '--maker', readTaskFile(name, 'request.txt'), ...ON_SANDBOX, ...flags]);
  const usage = eventsIn(made.stderr).find(({ type }) => type === 'usage');
  if (made.status === 0) return { usage, plan: made.stdout };
  const { error } = resultOf(made);
  if (made.status === 3) throw new Error(`${error.message}\n  ${error.hint}`);
  // Every request is clear once the account is read, so a question is a failure.
  return { usage, fault: made.status === 4 ? `the model asked: ${error.message}` : error.message };
}

const passesTooEarly = (name) => new Error(`The verifier of ${name} passes before anything is done.`);

function attemptBuild({ name, verifier: { verify }, endpoint, planAndApply }) {
  const aws = cliAt(endpoint);
  const setup = readTaskFile(name, 'setup.json');
  if (setup && apply(setup, ['--state', join(home, 'setup', name)]).error)
    throw new Error(`The set-up of ${name} failed.`);
  if (holds(verify, aws)) throw passesTooEarly(name);
  const result = planAndApply();
  return { ...result, fault: result.fault ?? (holds(verify, aws) ? undefined : NOT_DONE) };
}

async function attemptChange({ name, verifier, endpoint, planAndApply }) {
  const { setUp } = await import(`./tasks/${name}/setup.js`);
  return withBoto(endpoint, async (aws) => {
    // Not through the product, so that the resources are a colleague's: no run knows of them.
    await setUp(aws);
    const before = await takeSnapshot(aws);
    if (holds(verifier.isDone, before, before)) throw passesTooEarly(name);
    const result = planAndApply();
    if (result.fault) return result;
    const after = await takeSnapshot(aws);
    const fault =
      faultInChange(verifier, { before, after }) ??
      (await faultInRollback(verifier, { before, after, run: result.run, aws }));
    return { ...result, fault };
  });
}
