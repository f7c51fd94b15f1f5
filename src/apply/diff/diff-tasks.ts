import { ClankerError } from '../../base/errors.ts';
import type { Finding, PlannedChange } from '../../base/events.ts';
import { type JsonObject, mapValues } from '../../base/json.ts';
import { memo, once } from '../../base/memo.ts';
import { clip, oneLine } from '../../base/text.ts';
import { violations } from '../../check/gate.ts';
import { loopsOf, sourceNames } from '../../plan/placeholders.ts';
import type { Reviewed } from '../../plan/schema.ts';
import { type Call, type Issue, type Read, warning } from '../../providers/cloud.ts';
import type { KnownStep } from '../../providers/known-step.ts';
import { PROBE } from '../../providers/probe.ts';
import type { ResourceProvider } from '../../providers/resource-provider.ts';
import { idKeyOf, keyOf, type Preview } from '../../resources/diff/outcome.ts';
import type { ApplyOptions, SendContext } from '../options.ts';
import { canExpand, collectIterations, iterationsOf } from '../schedule/loops.ts';
import type { Task } from '../schedule/tasks.ts';
import { plannedChange } from '../step/change-records.ts';
import { produce, unproduced } from '../step/produce.ts';
import { retryingReaderFor, send, withRetry } from '../step/send.ts';
import { stepsAfterDiff } from './known-steps.ts';
import { exposureHash, mergedCallOf } from './merged.ts';
import { previewStep, type StepPreview, unmaskedChange } from './step-preview.ts';
import { NO_DEPLOY_ID, type Reason, reasonIn, UnknownValues } from './unknown-values.ts';

export type DiffContext = SendContext & Pick<ApplyOptions, 'cloud' | 'secrets'>;

/** What a plan would do to an account as it is now. */
export interface PlanDiff {
  changes: PlannedChange[];
  /** What the checker finds in merged values, and the reads that failed. */
  findings: Finding[];
  /** By step: the losses that it does not itself name in `remove`, and that are not what its command is for. */
  unnamedLosses: Map<number, string[]>;
  /** By step: what it would replace, where the diff could tell all of that. */
  expectations(): Map<number, Reviewed>;
  knownSteps(): KnownStep[];
}

/** Walks a plan in order. It sends the reads that feed later steps, and keeps track of what each change would leave. */
export class PlanWalker {
  readonly #diff: Omit<PlanDiff, 'expectations' | 'knownSteps'> = {
    changes: [],
    findings: [],
    unnamedLosses: new Map(),
  };
  readonly #resources: ResourceProvider;
  readonly #unknown = new UnknownValues();
  readonly #planned = new Map<string, JsonObject | null>();
  readonly #seen = new Map<number, { previews: StepPreview[]; exposures: string[] } | 'unsure'>();
  /** The services in which the plan has made something so far. */
  readonly #madeIn = new Set<string>();
  /** The subjects of the steps so far whose effect is not known. */
  readonly #unpredicted = new Set<string>();
  /** An earlier step, such as a stack, may make resources that it does not name. */
  #mayHaveMadeMore = false;
  /** A stack may also change resources that it does not name. */
  #hasChangedStack = false;
  #names: ReadonlyMap<string, Reason> = new Map();

  constructor(readonly context: DiffContext) {
    const reader = retryingReaderFor(context);
    const answers = memo((args) => reader(JSON.parse(args)));
    const read: Read = async (args) =>
      args.some((arg) => reasonIn(arg, this.#names))
        ? {
            ok: false,
            failure: { kind: 'other', code: 'Unknown', message: 'a value that is not known yet', certain: true },
          }
        : answers(JSON.stringify(args));
    this.#resources = context.session.resources(read, NO_DEPLOY_ID);
  }

  /** `run` is the one in which the finished tasks were applied. */
  async walk(tasks: Task[], run?: string): Promise<PlanDiff> {
    const feeding = new Set(tasks.flatMap(({ sources }) => sources));
    for (const task of tasks.filter(({ isLeftOut }) => !isLeftOut)) {
      const isRead = task.command.effect === 'read';
      if (isRead && !feeding.has(task)) continue;
      this.context.host.notify({ type: 'activity', text: `Comparing step ${task.ref.step} with the account` });
      await this.#guarded(task, async () => {
        for (const one of this.#iterationsOf(task))
          if (one.finished && !isRead) this.#add(one, 'none', `it was applied in run ${run}`);
          else if (!one.finished) await this.#guarded(one, () => this.#visit(one, task));
        if (task.iterations) collectIterations(task);
      });
    }
    this.context.host.notify({ type: 'activity', text: '' });
    const knownSteps = once(() => stepsAfterDiff(tasks, this.#diff.changes));
    return { ...this.#diff, expectations: () => this.#expectations(), knownSteps };
  }

  #iterationsOf(task: Task): Task[] {
    if (!task.step.forEach) return [task];
    const names = this.#unknown.of(task);
    const list = loopsOf(task.step)
      .flatMap(sourceNames)
      .find((name) => names.has(name));
    if (list === undefined && canExpand(task)) {
      this.#seen.set(task.ref.step, { previews: [], exposures: [] });
      return iterationsOf(task);
    }
    this.#unknown.set(task, names.get(list ?? '') ?? 'unknown');
    this.#giveUp(task, `the list that it repeats over is not known yet`);
    return [];
  }

  async #guarded(task: Task, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof ClankerError) || error.status === 'notReady') throw error;
      if (error.code === 'wiring/remove')
        this.#report(task, [{ severity: 'error', code: error.code, message: error.message, hint: error.hint ?? null }]);
      this.#giveUp(task, error.message);
    }
  }

  #nameOf({ command }: Task): string {
    return this.context.secrets.redact(`${command.title} ${command.subject}`.trim());
  }

  #add(task: Task, action: PlannedChange['action'], why: string, loses: string[] = []): void {
    const resource = this.#nameOf(task);
    this.#diff.changes.push({
      step: task.ref.step,
      resource,
      action,
      before: null,
      after: null,
      loses,
      edits: [],
      why,
    });
  }

  #giveUp(task: Task, why: string): void {
    const { effect } = task.command;
    if (effect === 'read') return;
    this.#seen.set(task.ref.step, 'unsure');
    this.#mayHaveMadeMore ||= effect === 'create';
    this.#add(
      task,
      'unknown',
      this.context.secrets.redact(why),
      effect === 'destroy' ? [`whatever ${this.#nameOf(task)} deletes`] : [],
    );
  }

  #report({ ref }: Task, issues: Issue[]): void {
    const { secrets } = this.context;
    for (const issue of issues)
      this.#diff.findings.push({ step: ref.step, ...issue, message: secrets.redact(issue.message) });
  }

  /** `whole` is the step of which the task may be one iteration. */
  async #visit(task: Task, whole: Task): Promise<void> {
    this.#names = this.#unknown.of(task);
    const call = this.context.session.prepare(task.step, task.scope);
    const reason = task.command.effect === 'read' ? await this.#read(task, call) : await this.#change(task, call);
    task.finished = unproduced(task).length === 0;
    if (!task.finished) this.#unknown.set(whole, reason);
  }

  async #read(task: Task, call: Call): Promise<Reason> {
    const { title, reveals, files } = call.command;
    const reasons = [...this.#names.values()];
    if (reasons.length > 0) return reasons.includes('unknown') ? 'unknown' : 'new';
    const mayDiffer = task.step.until !== undefined || this.#madeIn.has(serviceOf(task));
    const isList = Object.keys(task.step.produces ?? {}).some((name) => task.lists.has(name));
    if (reveals || files.length > 0 || title === PROBE || title.includes(' wait ') || (mayDiffer && isList))
      return 'unknown';
    const reply = await withRetry(() => send(call, this.context), this.context);
    if (reply.ok) produce(task, call, reply.output, this.context.secrets);
    else if (!mayDiffer && !this.#mayHaveMadeMore)
      this.#report(task, [
        warning('advice/read-failed', `this read fails now: ${clip(oneLine(reply.failure.message), 300)}`),
      ]);
    return 'unknown';
  }

  async #change(task: Task, call: Call): Promise<Reason> {
    const { secrets } = this.context;
    // A placeholder that stands for a whole structure leaves no request to compare.
    const [unknown] = this.#names.keys();
    if (unknown && call.command.problems.some(({ code }) => code === 'syntax/bad-value')) {
      this.#giveUp(task, `<${unknown}> is not known yet`);
      return 'unknown';
    }
    const previews = await previewStep(
      task,
      call,
      { resources: this.#resources, secrets },
      { planned: this.#planned, unknownIn: (text) => reasonIn(text, this.#names) },
    );
    const isSent = previews.some(({ shown }) => shown.action === 'create' || shown.action === 'update');
    const missing =
      isSent && call.command.effect !== 'destroy' ? await this.#resources.missingIn(unmaskedChange(task, call)) : [];
    const exposures = previews.flatMap((one) => this.#judgeMerge(task, call, one));
    this.#remember(task, previews, exposures);
    for (const one of previews) {
      this.#diff.changes.push(this.#allowingForMissing(one, missing));
      this.#simulate(task, call, one);
    }
    const isNew = previews.every(({ preview }) => preview.action === 'create' || preview.resource?.findLatest);
    return isNew ? 'new' : 'unknown';
  }

  #allowingForMissing({ shown, preview }: StepPreview, missing: string[]): PlannedChange {
    const lacks =
      missing.length > 0 &&
      `${this.context.secrets.redact(missing.join(' and '))} ${missing.length > 1 ? 'do' : 'does'} not exist`;
    const why = lacks || (preview.isAbsent && shown.why);
    if (why && this.#mayHaveMadeMore)
      return { ...shown, action: 'unknown', why: `${why} now, but an earlier step may make it` };
    return lacks ? { ...shown, action: 'conflict', why: lacks } : shown;
  }

  #judgeMerge(task: Task, call: Call, { preview }: StepPreview): string[] {
    const merged = preview.merged && mergedCallOf(task, call, preview, this.context.cloud);
    if (!merged) return [];
    const { command } = merged.call;
    // A value that is not known yet may not have the type that its place needs.
    const problems = this.#names.size > 0 ? [] : command.problems.filter(({ severity }) => severity === 'error');
    const refusals = [...violations(command, { ...this.context.runPolicy, destroyer: true }), ...problems];
    this.#report(task, [
      ...refusals.map((issue) => ({ ...issue, message: `once merged, ${issue.message}` })),
      ...merged.advice,
    ]);
    return merged.exposes ? [exposureHash(merged.exposes)] : [];
  }

  #remember({ ref, command }: Task, previews: StepPreview[], exposures: string[]): void {
    const losses = previews.flatMap(({ unnamedLosses, shown }) => (shown.destroys ? [] : unnamedLosses));
    if (losses.length > 0 && command.effect !== 'destroy')
      this.#diff.unnamedLosses.set(ref.step, [...(this.#diff.unnamedLosses.get(ref.step) ?? []), ...losses]);
    const isUnsure = ({ preview: { action, isPredicted, isAbsent, resource, label, found } }: StepPreview): boolean =>
      reasonIn(label, this.#names) !== undefined ||
      (this.#mayHaveMadeMore && !found && !resource?.isSetting) ||
      (command.effect !== 'destroy' &&
        Boolean(
          isPredicted ||
            isAbsent ||
            action === 'unknown' ||
            resource?.names.some((name) => this.#unpredicted.has(name)),
        ));
    const seen = this.#seen.get(ref.step) ?? { previews: [], exposures: [] };
    if (seen === 'unsure' || previews.some(isUnsure) || this.#hasChangedStack)
      return void this.#seen.set(ref.step, 'unsure');
    seen.previews.push(...previews);
    seen.exposures.push(...exposures);
    this.#seen.set(ref.step, seen);
  }

  #simulate(task: Task, call: Call, { preview }: StepPreview): void {
    const { action, resource, found, before = {}, after = {} } = preview;
    const { effect, title, subject } = call.command;
    if (effect === 'create' && action !== 'none') this.#madeIn.add(serviceOf(task));
    if (action === 'unknown' || resource?.isInferred) this.#unpredicted.add(subject).add(subject.replace(/.*[:/]/, ''));
    this.#hasChangedStack ||= effect !== 'destroy' && /^cloudformation |\bdeployment /.test(title);
    this.#mayHaveMadeMore ||= (effect === 'create' && !resource) || this.#hasChangedStack;
    if (!resource) return;
    const key = keyOf(resource);
    if (action === 'delete')
      for (const gone of [key, ...resource.handles, ...(found?.id ? [idKeyOf(resource, found)] : [])])
        this.#planned.set(gone, null);
    if (action === 'create') for (const handle of resource.handles) this.#planned.delete(handle);
    if (action === 'create' && !resource.isInferred)
      this.#resources.learn({ ...plannedChange(task.ref.step, call), how: 'ran', evidence: { before: [] } });
    if (action === 'create' || action === 'update')
      this.#planned.set(key, { ...this.#planned.get(key), ...mapValues(before, () => null), ...after });
    if (action === 'none' && found && resource.action === 'create')
      produce(task, call, resource.reply([found]), this.context.secrets);
  }

  #expectations(): Map<number, Reviewed> {
    const expectations = new Map<number, Reviewed>();
    for (const [step, seen] of this.#seen) {
      if (seen === 'unsure') continue;
      const replaces: Reviewed['replaces'] = {};
      for (const { shown, replaced } of seen.previews.filter(({ preview }) => mayReplace(preview)))
        replaces[shown.resource] = [
          ...new Set([...(replaces[shown.resource] ?? []), ...replaced().map(({ hash }) => hash), ...seen.exposures]),
        ];
      if (Object.keys(replaces).length > 0 || seen.previews.length === 0) expectations.set(step, { replaces });
    }
    return expectations;
  }
}

/** A create that fails on what is there replaces nothing, whatever happens before it is sent. */
const mayReplace = ({ isNew, wasRead, resource }: Preview): boolean =>
  !isNew && (wasRead || resource?.action !== 'create');

const serviceOf = ({ command }: Task): string => command.title.replace(/(api)? .*/, '');
