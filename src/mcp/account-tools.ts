import * as z from 'zod';
import { investigatingFor } from '../app/investigate.ts';
import { driftFixOf, rollbackOf } from '../app/rollback.ts';
import { namedRun, openStore } from '../app/state.ts';
import { updateOf } from '../app/update.ts';
import { gather, MOST_CHOSEN, readMore } from '../investigate/gather.ts';
import { detailsOf, summaryOf } from '../runs/history.ts';
import { cloud, DELIVERED, delivered, onCloud } from './plan-tools.ts';
import { object, planIn, READS, type Tool, tool, WITH_PLAN, withFlags } from './tool.ts';

const run = z.string().default('last').describe('An id, a prefix of one, or "last"');

export const ACCOUNT_TOOLS: Record<string, Tool> = {
  investigate: tool(
    {
      description:
        'Read-only evidence on a question about the account, redacted, the most relevant first, each entry with its command. You draw the conclusion.',
      input: {
        question: z.string().default(''),
        reads: z
          .array(z.array(z.string()))
          .max(MOST_CHOSEN)
          .default([])
          .describe('Further reads of your own, like [["s3api", "list-buckets"]]'),
        cloud,
      },
      output: { entries: z.array(object), gaps: z.array(object) },
      hints: READS,
    },
    async ({ question, reads, cloud: name }, call) => {
      const investigating = { ...(await investigatingFor(question, onCloud(call, name))), abort: call.signal };
      const evidence = await gather(question, investigating);
      await readMore(evidence, reads, investigating);
      const isBlind = evidence.intents.length === 0 && reads.length === 0;
      return {
        ...evidence,
        ...(isBlind && { note: 'No rule fits this question, so the account was not read. Pass "reads".' }),
      };
    },
  ),
  list_runs: tool(
    {
      description: 'Past applies, newest first.',
      input: { limit: z.int().positive().default(20) },
      output: { runs: z.array(object) },
      hints: READS,
    },
    async ({ limit }, call) => {
      const store = await openStore(call);
      const headers = (await store.headers()).slice(0, limit);
      return { runs: await Promise.all(headers.map(async ({ id }) => summaryOf(store, await store.read(id)))) };
    },
  ),
  show_run: tool(
    {
      description: 'Who ran what, when, and what it made.',
      input: { run },
      output: { id: z.string(), status: z.string(), commands: z.array(object) },
      hints: READS,
    },
    async (input, call) => {
      const { store, id } = await namedRun({ ...call, args: [input.run] });
      return detailsOf(store, id);
    },
  ),
  update_plan: tool(
    {
      description:
        'For a plan that has been applied and then edited: the plan that changes the account to match, with its diff. Changes nothing; it is applied like any other.',
      input: {
        ...WITH_PLAN,
        run: z.string().optional().describe('The run to update, if the plan has several'),
        replace: z
          .array(z.string())
          .default([])
          .describe('The ids or numbers of steps whose resources may be replaced though they hold data'),
      },
      output: DELIVERED,
      hints: READS,
    },
    async ({ plan, vars, run: id, replace }, call) =>
      delivered(
        await updateOf(() => planIn(plan), withFlags({ ...call, lentModel: undefined }, { run: id, replace }, vars)),
      ),
  ),

  drift_fix_plan: tool(
    {
      description:
        'The plan that puts back what has changed or gone since a run. Changes nothing; it is applied like any other.',
      input: { run },
      output: DELIVERED,
      hints: READS,
    },
    async ({ run: id }, call) => delivered((await driftFixOf({ ...call, args: [id] })).checked),
  ),

  rollback_plan: tool(
    {
      description:
        'The plan that undoes a run, with what it cannot undo. Changes nothing; it is applied like any other.',
      input: {
        run,
        force: z
          .boolean()
          .default(false)
          .describe('Also undo what was replaced, has changed since, or is used by a later run'),
        all: z
          .boolean()
          .default(false)
          .describe('For an update: remove all that the plan made, and not only return to the version before'),
        backup: z.boolean().default(true).describe('Take a final backup of a database, a table or a file system'),
      },
      output: DELIVERED,
      hints: READS,
    },
    async ({ run: id, force, backup, all }, call) =>
      delivered((await rollbackOf({ ...withFlags(call, { force, backup, all }), args: [id] })).checked),
  ),
};
