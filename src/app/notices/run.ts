import { failedResult } from '../../apply/result.ts';
import { RUN_ENDINGS } from '../../base/config/notify.ts';
import { mayNameSecret } from '../../base/credentials.ts';
import { type Host, type Result, say, type Target } from '../../base/events.ts';
import { type Json, stringsIn } from '../../base/json.ts';
import { patience } from '../../base/retry.ts';
import { system } from '../../base/system/index.ts';
import { type CommandRules, resolveCommands, safeCommand } from '../../notify/commands.ts';
import { type Happening, kindOf } from '../../notify/compose.ts';
import type { NextCommand } from '../../notify/notice.ts';
import type { Plan } from '../../plan/schema.ts';
import { isSecretVar } from '../../plan/vars.ts';
import { type Context, expected } from '../context.ts';
import { type Notifier, openNotifier, routeToRuns } from './notifier.ts';

const UNANSWERED_MS = 10_000;

/** How to apply the plan again: the arguments, and the file to give on stdin. */
export interface Resume {
  words: string[];
  stdinFile?: string;
}

export interface FrontEnd {
  via: 'cli' | 'mcp';
  resume?(run: string | null): Promise<Resume | undefined>;
  /** Called when the run is over. The signal ends the wait for its notices. */
  onEnded?(): AbortSignal;
}

/** Watches one apply, and posts when it ends or waits. */
export class RunNotices {
  /** Where the run happens, once that is known. */
  target?: Target;
  #run: string | null = null;
  readonly #inFlight = new Set<Promise<string[]>>();
  readonly #cancel = new AbortController();

  private constructor(
    private readonly plan: Plan,
    private readonly context: Context,
    private readonly front: FrontEnd,
    private readonly notifier: Notifier,
  ) {}

  static async open(plan: Plan, vars: Record<string, Json>, context: Context, front: FrontEnd): Promise<RunNotices> {
    const suspects = Object.entries({ ...context.flags, ...vars }).flatMap(([name, value]) => {
      if (Object.hasOwn(vars, name)) return mayNameSecret(name) ? stringsIn(vars[name]) : [];
      return name.endsWith('Key') ? String(value) : [];
    });
    return new RunNotices(plan, context, front, await openNotifier(context, RUN_ENDINGS, suspects));
  }

  /** A host that tells us when the run begins, and of each question after that. */
  watch(host: Host): Host {
    return {
      ...host,
      notify: (event) => {
        if (event.type === 'run') this.#run = event.run;
        host.notify(event);
      },
      confirm: (question, signal) => this.#whileAsking(question, host.confirm(question, signal)),
    };
  }

  async #whileAsking(question: string, answer: Promise<boolean>): Promise<boolean> {
    if (this.#run === null) return answer;
    let sending: Promise<string[]> | undefined;
    const timer = setTimeout(() => {
      sending = this.notifier.send({ ...this.#about(), event: 'needs-decision', question }, this.#cancel.signal);
      this.#inFlight.add(sending);
    }, UNANSWERED_MS * patience());
    try {
      return await answer;
    } finally {
      clearTimeout(timer);
      // Only now, since a warning would be written over the question.
      if (sending) void this.#report(sending);
    }
  }

  async ended(result: Result): Promise<void> {
    const isNothingToDo = result.status === 'done' && !result.ran;
    this.front.onEnded?.().addEventListener('abort', () => this.#cancel.abort());
    if (!isNothingToDo) {
      const { status, run, ran, left = 0, error } = result;
      // Whoever said no at the terminal has decided already.
      const isDeclined = error?.code === 'policy/declined' && this.context.host.isInteractive;
      const happening: Happening = {
        ...this.#about(),
        ...{ run, error, commands: await this.#commands(result) },
        event: isDeclined ? 'interrupted' : status === 'rejected' ? 'failed' : status,
        steps: ran === undefined ? null : { ran, left },
      };
      this.#inFlight.add(this.notifier.send(happening, this.#cancel.signal));
    }
    await Promise.all([...this.#inFlight].map((sending) => this.#report(sending)));
  }

  /** Before the first step, a decision or a missing login is news, if nobody is at a terminal to see it. */
  async threw(thrown: unknown): Promise<void> {
    const result = failedResult(expected(thrown, false));
    const isUnseen = ['needs-decision', 'not-ready'].includes(result.status) && !this.context.host.isInteractive;
    if (this.#run !== null || isUnseen) await this.ended({ ...result, run: this.#run });
  }

  async #report(sending: Promise<string[]>): Promise<void> {
    const warnings = await sending;
    if (this.#inFlight.delete(sending)) for (const text of warnings) say(this.context.host, 'warning', text);
  }

  #about(): Omit<Happening, 'event'> {
    const { plan, front } = this;
    const { sandbox, region = plan.target?.region } = this.context.flags;
    // Before the account has been reached, the flags and the plan say where the run was meant to go.
    const meant = {
      cloud: plan.provider,
      account: plan.target?.account ?? '',
      region: region ?? '',
      sandbox: sandbox ? '' : undefined,
    };
    const target = this.target ?? (sandbox || meant.account || meant.region ? meant : undefined);
    return { kind: kindOf(plan), plan, target, run: this.#run, via: front.via };
  }

  async #commands({ run, status, error }: Result): Promise<NextCommand[]> {
    const rules: CommandRules = { hide: this.notifier.hide, isSecret: (name) => isSecretVar(this.plan, name) };
    const route = routeToRuns(this.context);
    const resolutions = run && error && status === 'needs-decision' ? resolveCommands(run, error, route, rules) : [];
    const commands = resolutions.map((command): NextCommand => ({ purpose: 'resolve', command }));
    const resume = status === 'done' ? undefined : await this.front.resume?.(run);
    if (resume) {
      const command = safeCommand(resume.words, rules);
      const { stdinFile } = resume;
      return [
        ...commands,
        { purpose: 'resume', command: stdinFile ? system.withPlanFile(command, stdinFile) : command },
      ];
    }
    if (run) commands.push({ purpose: 'show', command: safeCommand(['runs', 'show', run, ...route], rules) });
    return commands;
  }
}
