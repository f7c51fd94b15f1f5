import { rejected } from '../base/errors.ts';
import { type Json, mapStrings } from '../base/json.ts';
import { scrub, scrubText } from '../base/scrub.ts';
import { Secrets } from '../base/secrets.ts';
import { printable } from '../base/text.ts';
import type { Step } from '../plan/schema.ts';
import type { Cloud, Command } from '../providers/cloud.ts';
import { openCloud } from '../providers/index.ts';
import { sentBy } from '../runs/history.ts';
import type { RunState } from '../runs/state.ts';
import type { Store } from '../runs/store.ts';

/** A run as it is stored, with no key: its known secrets are masked already. */
export interface OpenRun {
  run: RunState;
  cloud: Cloud;
  /** The number of the first entry that was altered. */
  altered?: number;
  /** Also hides what only looks like a secret, and what an earlier release stored in clear. */
  text(text: string): string;
  json(value: Json): Json;
}

const MOST_KEPT = 8;

/** The runs that pages are looking at. Each is read again only when its journal has changed. */
export class OpenRuns {
  readonly #kept = new Map<string, { revision: string; opened: Promise<OpenRun>; commands: Map<string, Command> }>();
  readonly #clouds = new Map<string, Promise<Cloud>>();

  constructor(readonly store: Store) {}

  async open(id: string): Promise<OpenRun> {
    const [found] = await this.store.backend.revisions(id);
    if (!found) throw rejected('runs/unknown', `there is no run "${id}" in ${this.store.backend.location}`);
    const { revision, opened: earlier, commands = new Map() } = this.#kept.get(id) ?? {};
    const opened = earlier && revision === found.revision ? earlier : this.#read(id, commands);
    this.#kept.delete(id);
    this.#kept.set(id, { revision: found.revision, opened, commands });
    for (const old of [...this.#kept.keys()].slice(0, -MOST_KEPT)) this.#kept.delete(old);
    return opened.catch((error: unknown) => {
      this.#kept.delete(id);
      throw error;
    });
  }

  async #read(id: string, commands: Map<string, Command>): Promise<OpenRun> {
    const chain = await this.store.chain(id);
    const run = this.store.stateOf(id, chain);
    const { cloud: name } = run.header.target;
    const opening = this.#clouds.get(name) ?? openCloud(name);
    this.#clouds.set(name, opening);
    const cloud = await opening;
    const secrets = secretsIn(run, cloud, commands);
    const text = (given: string): string => printable(scrubText(secrets.redact(given)));
    return { run, cloud, altered: chain.altered, text, json: (value) => mapStrings(scrub(value), text) };
  }
}

function secretsIn(run: RunState, cloud: Cloud, commands: Map<string, Command>): Secrets {
  const records = [...sentBy(run), ...run.slots.values()];
  const steps = records.flatMap(({ intent: { step, ran }, fix }): Step[] => [
    { ...step, args: ran },
    ...(fix?.fix.pre ?? []),
    ...(fix?.fix.args ? [{ args: fix.fix.args }] : []),
  ]);
  const keyOf = ({ args, stdin }: Step): string => JSON.stringify([args, stdin]);
  const unseen = steps.filter((step) => !commands.has(keyOf(step)));
  for (const [i, command] of cloud.describeAll(unseen).entries())
    commands.set(keyOf(unseen[i] ?? { args: [] }), command);
  const secrets = new Secrets();
  secrets.protect(records.map(({ intent }) => intent.subject));
  for (const { secrets: certain, likelySecrets = [] } of commands.values()) {
    for (const secret of certain) secrets.add(secret);
    for (const secret of likelySecrets) secrets.suspect(secret);
  }
  return secrets;
}
