import * as z from 'zod';
import { type Host, say } from '../base/events.ts';
import { isObject } from '../base/json.ts';
import type { Secrets } from '../base/secrets.ts';
import { fillPrompt } from './prompts.ts';
import type { Answer, Provider } from './provider.ts';
import type { Settings } from './settings.ts';

// An SDK is loaded only when its provider is asked something.
const PROVIDERS: Record<Settings['type'], () => Promise<(settings: Settings) => Provider>> = {
  openai: async () => (await import('./openai.ts')).openAi,
  anthropic: async () => (await import('./anthropic.ts')).anthropic,
  command: async () => (await import('./command.ts')).localCommand,
};

export interface Question {
  /** The files in `prompts/` that make up the instructions. */
  prompts: string[];
  /** The facts, by heading. */
  sections: Record<string, string | undefined>;
  reply: z.ZodType;
  signal?: AbortSignal;
}

export class Model {
  readonly label: string;
  #provider: Promise<Provider> | undefined;
  #calls = 0;
  #tokens: Answer['tokens'];

  constructor(
    readonly settings: Settings,
    readonly host: Host,
    readonly secrets: Secrets,
  ) {
    this.label = settings.type === 'command' ? settings.provider : `${settings.provider} ${settings.model}`;
    secrets.add(settings.key ?? '');
  }

  async ask({ prompts, sections, reply, signal }: Question): Promise<Answer> {
    const { $schema: _, ...schema } = JSON.parse(JSON.stringify(z.toJSONSchema(reply)));
    const { system, user } = fillPrompt(prompts, sections);
    const name = prompts.find((prompt) => prompt !== 'planner') ?? 'reply';
    this.#provider ??= PROVIDERS[this.settings.type]().then((open) => open(this.settings));
    const provider = await this.#provider;
    say(this.host, 'debug', `asking ${this.label} (${name}): ${system.length + user.length} characters`);
    const answer = await provider({
      system,
      user: this.secrets.redact(user),
      schema: isObject(schema) ? schema : {},
      name,
      signal,
    });
    this.#calls++;
    const { input = 0, output = 0 } = this.#tokens ?? {};
    if (answer.tokens) this.#tokens = { input: input + answer.tokens.input, output: output + answer.tokens.output };
    // Some local models think aloud first, drafts and all.
    return { ...answer, text: answer.text.replace(/^\s*<think>.*?<\/think>/s, '') };
  }

  /** Reports what was used. */
  async close(): Promise<void> {
    if (this.#calls === 0) return;
    const { input = null, output = null } = this.#tokens ?? {};
    this.host.notify({
      type: 'usage',
      model: this.label,
      calls: this.#calls,
      inputTokens: input,
      outputTokens: output,
    });
  }
}
