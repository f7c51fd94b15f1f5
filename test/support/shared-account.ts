import fc from 'fast-check';
import { planOf } from './plans.ts';
import {
  act,
  compare,
  describe,
  isLostAlready,
  PLANNED,
  possibleActions,
  prepareItems,
  read,
  TYPES,
  untouchedLeftovers,
} from './shared-account-model.ts';
import { world } from './world.ts';

const NAMES = Object.keys(TYPES);
const USED = NAMES.flatMap((name) => TYPES[name].uses ?? []);
const MAX_ROLLBACKS = 4;

export const MOMENTS = {
  first: 'before the apply',
  killed: 'after a killed apply',
  applied: 'after the last apply',
  printed: 'between printing a rollback and applying it',
  rollbackKilled: 'after a killed rollback',
  again: 'between rollbacks',
};

// A choice is an index, taken modulo the number of actions that are possible when its time comes.
const choice = fc.nat(59);
const moves = (count) =>
  fc.uniqueArray(fc.record({ typeName: fc.constantFrom(...NAMES), choice }), {
    minLength: count,
    maxLength: count,
    selector: ({ typeName }) => typeName,
  });
const kill = (calls) =>
  fc.record({
    call: fc.integer({ min: 1, max: calls }),
    when: fc.constantFrom('before', 'after'),
    // What the colleague does to the very resource whose call was cut off.
    choice: fc.option(choice, { freq: 3 }),
    moves: moves(3),
    resumes: fc.constantFrom(true, true, true, false),
  });
const scenarios = fc.record({
  order: fc.shuffledSubarray(
    NAMES.filter((name) => !USED.includes(name)),
    { minLength: NAMES.length - USED.length },
  ),
  first: moves(8),
  kills: fc.array(kill(NAMES.length), { maxLength: 2 }),
  applied: moves(9),
  printed: moves(4),
  rollbackKill: fc.option(kill(8), { freq: 2 }),
  again: moves(2),
});

export const scenarioFor = (seed) => fc.sample(fc.noBias(scenarios), { seed, numRuns: 1 })[0];

export const newCoverage = () => ({
  applied: new Set(),
  touched: new Set(),
  actions: new Set(),
  moments: new Set(),
  kills: new Set(),
});

/** Plays a scenario in an account of its own. Gives what went wrong, and a log of what happened. */
export async function play(scenario, { coverage = newCoverage(), alone = false } = {}) {
  const w = await world();
  const typeNames = scenario.order.flatMap((name) => [TYPES[name].uses ?? [], name].flat());
  const items = await prepareItems(w, typeNames);
  const game = { w, items, coverage, alone, log: [], reported: [], lost: [], wrongEndings: [] };
  const run = await applyPlan(game, scenario);
  await colleagueMoves(game, MOMENTS.applied, scenario.applied);
  await rollBackFully(game, scenario, run);
  const found = await compare(items, game.reported.join('\n'));
  const problems = { ...found, lost: [...game.lost, ...found.lost], wrongEndings: game.wrongEndings };
  return { problems, log: game.log.join('\n') };
}

/** Gives the items that were the run's alone, and that the colleague has now changed or replaced. */
async function colleagueMoves({ items, coverage, alone, log, lost }, moment, list, inDoubt) {
  const altered = [];
  for (const { typeName, choice } of alone ? [] : list) {
    const item = items.find((other) => other.typeName === typeName);
    const now = await read(item);
    // A name that is taken stops the apply, which would leave most of the plan untried.
    const isAhead = [MOMENTS.first, MOMENTS.killed].includes(moment) && item !== inDoubt;
    // The emulator lets a second create-bucket change the first one's settings.
    const isLast = item === items.at(-1) && typeName !== 'bucket';
    const mayTakeName = !isAhead || item.type.overwrites || isLast;
    const actions = possibleActions(item, now).filter((action) => action !== 'create' || mayTakeName);
    const action = actions[choice % actions.length];
    if (!action) continue;
    // Their next action would hide the loss.
    if (isLostAlready(item, now)) lost.push(describe(item, item.history, now));
    const wasRuns = now.setting === PLANNED && item.history.length === 0;
    await act(item, action, now, moment === MOMENTS.killed && item === inDoubt);
    if (wasRuns && ['change', 'recreate'].includes(action)) altered.push(item);
    item.history.push(`${action} ${moment}`);
    log.push(`colleague: ${action} ${typeName}`);
    coverage.touched.add(typeName);
    coverage.actions.add(action);
    coverage.moments.add(moment);
  }
  return altered;
}

/** Applies a plan, and kills the process at the chosen change call if it gets that far. */
async function apply({ w, items, coverage, log, reported }, plan, kill, ...flags) {
  const child = w.startApply(plan, '--json', ...flags);
  let [changes, cutOff] = [0, undefined];
  w.proxy.fault = async (call, forward) => {
    if (cutOff) return 'drop';
    if (!call.isChange || ++changes !== kill?.call) return undefined;
    cutOff = call;
    if (kill.when === 'after') await forward();
    child.kill('SIGKILL');
    await child;
    return 'drop';
  };
  const { exitCode, stdout, stderr } = await child;
  w.proxy.fault = undefined;
  if (cutOff) {
    coverage.kills.add(kill.when);
    const request = cutOff.action + cutOff.body;
    const inDoubt = items.find(({ name, id }) => request.includes(id ?? name));
    log.push(`killed ${kill.when} ${cutOff.action}`);
    const own = inDoubt && kill.choice !== null ? [{ typeName: inDoubt.typeName, choice: kill.choice }] : [];
    return { isKilled: true, inDoubt, moves: [...own, ...kill.moves] };
  }
  if (!stdout) throw new Error(`the apply gave no result: ${stderr}`);
  const { error } = JSON.parse(stdout.split('\n').at(-1));
  if (error) reported.push(JSON.stringify(error));
  const ending = `exit ${exitCode}${error ? `, ${error.code}: ${error.message}` : ''}`;
  log.push(`applied with ${changes} change calls: ${ending}`);
  return { exitCode, error, changes, ending };
}

/** Applies and resumes the plan, and gives the id of its run. */
async function applyPlan(game, { first, kills }) {
  const { w, items, coverage } = game;
  const plan = planOf(items.map((item) => item.type.step(item)));
  await colleagueMoves(game, MOMENTS.first, first);
  for (const kill of [...kills, undefined]) {
    const ended = await apply(game, plan, kill);
    for (const item of items.filter(({ typeName }) => !coverage.applied.has(typeName))) {
      if ((await read(item)).setting === PLANNED) coverage.applied.add(item.typeName);
    }
    if (!ended.isKilled) {
      const metColleague = [1, 4].includes(ended.exitCode) && items[ended.error.step - 1]?.history.length > 0;
      if (ended.exitCode !== 0 && !metColleague) game.wrongEndings.push(`the apply: ${ended.ending}`);
      break;
    }
    await colleagueMoves(game, MOMENTS.killed, ended.moves, ended.inDoubt);
    if (!kill.resumes) break;
  }
  return (await w.json('runs', 'show', 'last')).id;
}

/** Asks for the rollback again and again, until it is refused as done or changes nothing. */
async function rollBackFully(game, scenario, run) {
  const { w, log, reported, wrongEndings } = game;
  for (let round = 0; round < MAX_ROLLBACKS; round++) {
    // Without --json, stderr also has the review, which names what goes as well as what stays.
    const { exitCode, stdout, stderr } = await w.clanker(['rollback', run, '--json']);
    reported.push(stderr);
    if (exitCode !== 0) {
      if (exitCode !== 2 || !(stdout + stderr).includes('already undone'))
        wrongEndings.push(`rollback: exit ${exitCode}, ${stdout}${stderr}`);
      return;
    }
    const undo = JSON.parse(stdout);
    reported.push(...(undo.notes ?? []));
    log.push(`printed a rollback of ${undo.commands.length} steps`, ...(undo.notes ?? []));
    if (round === 0) {
      await applyAmidChanges(game, scenario, undo);
      await colleagueMoves(game, MOMENTS.again, scenario.again);
      continue;
    }
    const ended = await apply(game, undo, undefined, '--destroyer');
    if (ended.exitCode !== 0) wrongEndings.push(`a rollback with nobody in its way: ${ended.ending}`);
    if (ended.exitCode !== 0 || ended.changes === 0) return;
  }
  wrongEndings.push(`there was still more to undo after ${MAX_ROLLBACKS} rollbacks`);
}

/** Applies a rollback although the account has moved on since it was printed. */
async function applyAmidChanges(game, { printed, rollbackKill }, undo) {
  const altered = await colleagueMoves(game, MOMENTS.printed, printed);
  let ended = await apply(game, undo, rollbackKill, '--destroyer');
  const wasKilled = ended.isKilled;
  if (wasKilled) {
    await colleagueMoves(game, MOMENTS.rollbackKilled, ended.moves);
    if (!rollbackKill.resumes) return;
    ended = await apply(game, undo, undefined, '--destroyer');
  }
  const steps = JSON.stringify(undo.commands);
  const mustRefuse = !wasKilled && altered.some(({ name }) => steps.includes(name));
  const allowed = game.alone ? [0] : mustRefuse ? [4] : [0, 4];
  if (!allowed.includes(ended.exitCode)) {
    game.wrongEndings.push(`the first rollback should exit ${allowed.join(' or ')}: ${ended.ending}`);
  }
  const stranded = ended.exitCode === 4 ? await untouchedLeftovers(game.items) : [];
  if (stranded.length > 0) game.wrongEndings.push(`the first rollback skipped unrelated steps: ${stranded.join(', ')}`);
}
