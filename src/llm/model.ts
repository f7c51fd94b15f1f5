import * as z from 'zod';
import { ROLES, type Role } from '../base/config/schema.ts';
import { type Host, say } from '../base/events.ts';
import { isObject } from '../base/json.ts';
import type { Secrets } from '../base/secrets.ts';
import { count } from '../base/text.ts';
import { fillSections, instructionsFor, PROMPTS_OF } from './prompts.ts';
import type { Answer, Provider, Request, Turn } from './provider.ts';
import { checkPromptWasRead, withoutThinking } from './reply-checks.ts';
import type { Settings } from './settings.ts';
import type { Toolbox } from './tools/toolbox.ts';

export interface Question {
  /** The files in `prompts/` that make up the instructions. */
  prompts: string[];
  /** The facts, by heading. */
  sections: Record<string, string | undefined>;
  reply: z.ZodType;
  signal?: AbortSignal;
}

export interface ModelOptions {
  /** The roles that have a model of their own. */
  roles?: Partial<Record<Role, Settings>>;
  toolbox?: Toolbox;
  /** Answers in the place of the provider that the settings name. */
  provider?: Provider;
}

const TOOL_ROUNDS = 6;
const CALLS_A_ROUND = 5;

const labelOf = ({ type, provider, model }: Settings): string =>
  type === 'command' ? provider : `${provider} ${model}`;

/** Shows that a reply is being written, and how many steps it has so far. */
function progressOn(host: Host): Pick<Request, 'onStart' | 'onText'> {
  const STEP = '"args"';
  let [steps, tail] = [0, ''];
  return {
    onStart() {
      [steps, tail] = [0, ''];
    },
    onText(text) {
      steps += (tail + text).split(STEP).length - 1;
      tail = (tail + text).slice(1 - STEP.length);
      host.progress?.(steps > 0 ? `${count(steps, 'step')} so far` : tail === '' ? 'thinking' : 'writing');
    },
  };
}

export class Model {
  readonly #providers = new Map<Settings, Promise<Provider>>();
  readonly #usage = new Map<string, { calls: number; tokens: Answer['tokens'] }>();
  #hasDoubted = false;

  constructor(
    readonly settings: Settings,
    readonly host: Host,
    readonly secrets: Secrets,
    readonly equipment: ModelOptions = {},
  ) {
    for (const { key = '' } of [settings, ...Object.values(equipment.roles ?? {})]) secrets.add(key);
  }

  labelOf(role: Role): string {
    return labelOf(this.equipment.roles?.[role] ?? this.settings);
  }

  /** `tools` names those that were called on the way. */
  async ask({ prompts, sections, reply, signal }: Question): Promise<Answer & { tools?: string[] }> {
    const { $schema: _, ...schema } = JSON.parse(JSON.stringify(z.toJSONSchema(reply)));
    const [first = ''] = prompts;
    const role = ROLES.find((one) => PROMPTS_OF[one].includes(first)) ?? 'planner';
    const settings = this.equipment.roles?.[role] ?? this.settings;
    const toolbox = settings.type !== 'command' ? this.equipment.toolbox : undefined;
    const tools = (await toolbox?.toolsFor(first)) ?? [];
    const request = {
      system: instructionsFor(role, tools.length > 0 ? [...prompts, 'tools'] : prompts),
      user: this.secrets.redact(fillSections(sections)),
      schema: isObject(schema) ? schema : {},
      name: prompts.find((prompt) => prompt !== 'planner' && prompt !== 'look') ?? 'reply',
      ...{ tools, signal },
    };
    const turns: Turn[] = [];
    const called: string[] = [];
    for (;;) {
      const isLast = turns.length === TOOL_ROUNDS;
      const { calls = [], said = null, ...answer } = await this.#send(settings, { ...request, turns, isLast });
      if (calls.length === 0 || answer.cutOff || isLast || !toolbox)
        return { ...answer, tools: called, text: withoutThinking(answer.text) };
      const results: Turn['results'] = [];
      for (const [i, { id, name, input }] of calls.entries()) {
        const { text, ok } =
          i < CALLS_A_ROUND
            ? await toolbox.call(first, name, input, signal)
            : { text: 'Too many calls at once.', ok: false };
        if (ok) called.push(name);
        results.push({ id, text: this.secrets.redact(text) });
      }
      turns.push({ said, results });
    }
  }

  async #send(settings: Settings, request: Request): Promise<Answer> {
    const label = labelOf(settings);
    const opening = this.#providers.get(settings) ?? this.#open(settings);
    this.#providers.set(settings, opening);
    say(
      this.host,
      'debug',
      `asking ${label} (${request.name}): ${request.system.length + request.user.length} characters`,
    );
    const answer = await (this.equipment.provider ?? (await opening))({ ...request, ...progressOn(this.host) });
    const { calls = 0, tokens } = this.#usage.get(label) ?? {};
    const { input = 0, output = 0 } = tokens ?? {};
    const sum = answer.tokens && { input: input + answer.tokens.input, output: output + answer.tokens.output };
    this.#usage.set(label, { calls: calls + 1, tokens: sum ?? tokens });
    const doubt = checkPromptWasRead(settings, request, answer);
    if (doubt && !this.#hasDoubted) say(this.host, 'warning', doubt);
    this.#hasDoubted ||= doubt !== undefined;
    return answer;
  }

  async #open(settings: Settings): Promise<Provider> {
    if (settings.type === 'command') return (await import('./command.ts')).localCommand(settings);
    const remote = await (await import('./remote.ts')).RemoteModel.open(settings, this.host, this.secrets);
    return (request) => remote.ask(request);
  }

  /** Stops the servers that it started, and reports what was used. */
  async close(): Promise<void> {
    await this.equipment.toolbox?.close();
    for (const [model, { calls, tokens }] of this.#usage)
      this.host.notify({
        type: 'usage',
        model,
        calls,
        inputTokens: tokens?.input ?? null,
        outputTokens: tokens?.output ?? null,
      });
  }
}
