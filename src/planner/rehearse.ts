import { baseValues } from '../apply/inputs.ts';
import type { SendContext } from '../apply/options.ts';
import { collectIterations, iterationsOf } from '../apply/schedule/loops.ts';
import { type Task, tasksOf } from '../apply/schedule/tasks.ts';
import { produce, unproduced } from '../apply/step/produce.ts';
import { send } from '../apply/step/send.ts';
import { ClankerError } from '../base/errors.ts';
import type { Finding } from '../base/events.ts';
import { mapValues } from '../base/json.ts';
import { clip, count } from '../base/text.ts';
import type { Checked } from '../check/check.ts';
import { namesNeededBy, namesUsedBy } from '../plan/placeholders.ts';
import { type Issue, note, warning } from '../providers/cloud.ts';
import { requireCloud } from '../providers/index.ts';
import { newDeployId } from '../runs/store.ts';
import { withThrowaway } from '../sandbox/sandbox.ts';
import type { PlanOptions } from './options.ts';

type Rehearsing = Omit<PlanOptions, 'model'>;

const STEP_MS = 30_000;

// The emulator's way of saying that it cannot do something, or that it lacks what the real account has.
const GAP = /not (yet )?(been )?implemented|NotImplemented|^(5\d\d|Internal\w*)$|Max attempts exceeded/i;

const notRehearsed = (why: string): Issue => note('advice/not-rehearsed', `not rehearsed: ${clip(why, 300)}`);

/** Tries a plan on an emulator of its own. The emulator is often wrong, so this only ever adds remarks. */
export async function rehearse(checked: Checked, planning: Rehearsing): Promise<Finding[]> {
  const { cloud, host, secrets, policies, destroyer } = planning;
  const { plan } = checked;
  const { label, hasSandbox } = requireCloud(cloud.name);
  if (!hasSandbox) return [{ step: null, ...notRehearsed(`the sandbox does not emulate ${label}`) }];
  host.notify({ type: 'activity', text: 'Starting a throwaway sandbox' });
  try {
    return await withThrowaway(host, async ({ endpoint, instance }) => {
      const session = await cloud.connect({ endpoint, sandbox: instance, region: plan.target?.region, secrets });
      const sending = {
        session,
        host,
        timeoutMs: STEP_MS,
        runPolicy: { policies, destroyer, region: session.target.region },
      };
      const defaults = mapValues(
        plan.vars ?? {},
        (variable) => variable.default ?? (variable.secret ? 'Rehearsal-0nly' : undefined),
      );
      const values = JSON.parse(JSON.stringify({ ...cloud.builtIns(plan), ...defaults, ...planning.vars }));
      const { tasks } = tasksOf(checked, baseValues({ values, secret: new Set() }, session.target, newDeployId()));
      const findings: Finding[] = [];
      for (const task of tasks) {
        host.notify({ type: 'activity', text: `Rehearsing ${task.ref.step}/${task.ref.of} ${task.ref.title}` });
        const issue = await (task.step.forEach ? tryLoop : tryStep)(task, sending, planning, findings.length > 0);
        if (issue) findings.push({ step: task.ref.step, ...issue });
      }
      const passed = `${tasks.length - findings.length} of ${count(tasks.length, 'step')} ran on the emulator`;
      return [...findings, { step: null, ...note('advice/rehearsed', passed) }];
    });
  } catch (error) {
    if (!(error instanceof ClankerError)) throw error;
    return [{ step: null, ...notRehearsed(error.message) }];
  }
}

async function tryLoop(
  task: Task,
  sending: SendContext,
  planning: Rehearsing,
  followsTrouble: boolean,
): Promise<Issue | undefined> {
  const unknown = namesNeededBy(task.step).find((name) => task.scope.lookup(name) === undefined);
  if (unknown !== undefined) return notRehearsed(`it needs <${unknown}>`);
  if (iterationsOf(task).length === 0) return notRehearsed('its list is empty on the emulator');
  for (const iteration of iterationsOf(task)) {
    const issue = await tryStep(iteration, sending, planning, followsTrouble);
    if (issue) return issue;
    iteration.finished = true;
  }
  collectIterations(task);
  return undefined;
}

async function tryStep(
  task: Task,
  sending: SendContext,
  { secrets }: Rehearsing,
  followsTrouble: boolean,
): Promise<Issue | undefined> {
  const unknown = namesUsedBy(task.step).find((name) => task.scope.lookup(name) === undefined);
  if (unknown !== undefined) return notRehearsed(`it needs <${unknown}>`);
  if (task.step.merge) return notRehearsed('it merges into what the real account has');
  try {
    const call = sending.session.prepare(task.step, task.scope);
    if (call.command.files.some(({ access }) => access === 'write')) return notRehearsed('it would write a local file');
    const reply = await send(call, { ...sending, runPolicy: { ...sending.runPolicy, destroyer: true } });
    if (reply.ok) {
      produce(task, call, reply.output, secrets);
      return unproduced(task).length > 0
        ? notRehearsed(`the emulator's reply has no value for <${unproduced(task)[0]}>`)
        : undefined;
    }
    const { kind, code, message } = reply.failure;
    const isGap =
      followsTrouble ||
      ['transient', 'missing', 'not-propagated', 'timeout'].includes(kind) ||
      GAP.test(code) ||
      GAP.test(message);
    return isGap
      ? notRehearsed(message)
      : warning(
          'advice/rehearsal',
          `the emulator refused this: ${clip(message, 300)}`,
          'the real service may or may not agree',
        );
  } catch (error) {
    if (!(error instanceof ClankerError)) throw error;
    return notRehearsed(error.message);
  }
}
