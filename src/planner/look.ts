import * as z from 'zod';
import { rejected, undecided } from '../base/errors.ts';
import { say } from '../base/events.ts';
import { asList, isObject, type Json, type JsonObject } from '../base/json.ts';
import { clip, count, oneLine, shellQuote, words } from '../base/text.ts';
import { literal } from '../plan/placeholders.ts';
import { askModel, type Job } from './conversation.ts';
import { withoutCredentials } from './request.ts';

// Before it drafts, a model may ask for reads or put a question. Both are in its JSON reply, so any provider can.

const BUDGET = { rounds: 4, readsInRound: 10, characters: 8000, allCharacters: 80_000, questions: 3 };

const REFUSED = 'none. The reads in your last reply were not run: reply with the plan, or with a question';

const Words = z.union([z.array(z.coerce.string()), z.string().transform(words)]);
const Read = z.union([
  Words,
  z.object({ args: Words }).transform(({ args }) => args),
  z.object({ command: Words }).transform(({ command }) => command),
]);
const Reads = z.array(Read.catch([])).catch([]);

const isAnswer = ({ commands, edits, large }: JsonObject): boolean =>
  asList(commands).length + asList(edits).length > 0 || large === true;

function spentBy(job: Job): NonNullable<Job['spent']> {
  job.spent ??= { rounds: 0, questions: 0 };
  return job.spent;
}

const append = ({ sections }: Job, name: string, text: string): void => {
  sections[name] = sections[name] ? `${sections[name]}\n\n${text}` : text;
};

/** Asks for a plan, and serves the reads and questions that come first. What they bring stays in the job's sections. */
export async function askAfterLooking(
  job: Job,
  prompts: string[],
  sections: Record<string, string | undefined>,
  schema: z.ZodType,
): Promise<JsonObject> {
  const spent = spentBy(job);
  for (let isRefused = false; ; ) {
    const left =
      job.read && (job.sections.reads ?? '').length < BUDGET.allCharacters ? BUDGET.rounds - spent.rounds : 0;
    const allowance =
      left > 0
        ? `${count(left, 'round')} of up to ${BUDGET.readsInRound} reads`
        : isRefused
          ? REFUSED
          : 'none: do without';
    job.host.notify({ type: 'activity', text: `Asking ${job.model.labelOf('planner')}` });
    const reply = await askModel(job, prompts, { ...sections, 'reads-left': allowance }, schema);
    if (isAnswer(reply)) return reply;
    const reads = Reads.parse(reply.reads).filter((args) => args.length > 0);
    const question = typeof reply.question === 'string' ? reply.question.trim() : '';
    if (reads.length > 0 && left > 0) await serveReads(job, reads);
    else if (question !== '') await putQuestion(job, question);
    else if (reads.length === 0) return reply;
    else if (isRefused)
      throw rejected(
        'model/no-plan',
        'the model made no plan, and asks for more reads than it may have',
        'name the resources in the request',
      );
    else isRefused = true;
  }
}

async function serveReads(job: Job, reads: string[][]): Promise<void> {
  const { host, cloud } = job;
  spentBy(job).rounds++;
  for (const written of reads.slice(0, BUDGET.readsInRound)) {
    const args = written[0] === cloud.collecting.program ? written.slice(1) : written;
    const command = clip(oneLine(args.map(shellQuote).join(' ')), 400);
    say(host, 'info', `Reading: ${command}`);
    const reply = await job.read?.(args.map(literal));
    append(
      job,
      'reads',
      `$ ${command}\n${reply?.ok ? fitted(reply.output) : `failed: ${clip(oneLine(reply?.failure.message ?? ''), 400)}`}`,
    );
  }
  if (reads.length > BUDGET.readsInRound)
    append(job, 'reads', `${count(reads.length - BUDGET.readsInRound, 'further read')} did not run.`);
}

/** A reply that is cut must say so, or the model would take a part of a list for the whole. */
function fitted(output: Json): string {
  const text = JSON.stringify(output);
  if (text.length <= BUDGET.characters) return text;
  const lists = (isObject(output) ? Object.values(output) : [output]).filter((value) => Array.isArray(value));
  const size =
    lists.length > 0
      ? `${count(Math.max(...lists.map(({ length }) => length)), 'item')} in all`
      : `${count(text.length, 'character')} in all`;
  return `${text.slice(0, BUDGET.characters)}\n[cut off here; ${size}. Narrow the read with a filter or a query.]`;
}

async function putQuestion(job: Job, asked: string): Promise<void> {
  const question = clip(oneLine(job.secrets.redact(asked)), 1000);
  job.host.notify({ type: 'activity', text: '' });
  const answer =
    spentBy(job).questions++ < BUDGET.questions
      ? await job.host.input?.(`The model asks: ${question}`, false)
      : undefined;
  if (!answer?.trim())
    throw undecided('model/question', `the model asks: ${question}`, 'add the answer to the request, and ask again');
  append(job, 'answers', `Question: ${question}\nAnswer: ${withoutCredentials(answer.trim(), job)}`);
}
