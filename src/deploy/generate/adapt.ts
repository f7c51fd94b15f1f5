import * as z from 'zod';
import { rejected } from '../../base/errors.ts';
import { mapValues, own } from '../../base/json.ts';
import { clip, oneLine } from '../../base/text.ts';
import { type Checked, check, errorsIn } from '../../check/check.ts';
import { literal } from '../../plan/placeholders.ts';
import type { Step } from '../../plan/schema.ts';
import { askModel, type Job } from '../../planner/conversation.ts';
import { repairErrors } from '../../planner/repair.ts';
import { OutlineEntry } from '../../planner/replies.ts';
import { fillOutline, outlineOf } from '../../planner/skeleton.ts';

const Change = z.strictObject({ step: z.number(), how: z.enum(['before', 'instead']), ...OutlineEntry.shape });
const Reply = z.strictObject({
  defaults: z.array(z.strictObject({ name: z.string(), value: z.string() })),
  changes: z.array(Change),
});
const Lenient = z.object({
  defaults: z.array(z.object({ name: z.string(), value: z.coerce.string().regex(/^[\w./-]+$/) })).default([]),
  changes: z
    .array(z.object({ ...Change.shape, produces: OutlineEntry.shape.produces.default([]) }))
    .max(20)
    .default([]),
});

// The analysis decides these.
const FIXED = ['APP', 'APP_PORT', 'HEALTH_PATH'];

/** The model edits the blueprint's outline, and only the entries that it changed are written anew. */
export async function adapt(
  base: Checked,
  job: Job,
  chosen: string[],
): Promise<{ checked: Checked; changesSteps: boolean }> {
  const { plan, commands } = base;
  const entries = plan.commands.map((step, i) => ({
    operation: commands[i]?.title ?? '',
    details: clip(oneLine(step.args.slice(commands[i]?.title.split(' ').length).join(' ')), 700),
    produces: Object.keys(step.produces ?? {}),
  }));
  const sections = { outline: outlineOf(entries), vars: JSON.stringify(plan.vars) };
  const reply = Lenient.safeParse(await askModel(job, ['adapter'], sections, Reply)).data;
  if (!reply?.changes.every(({ step }) => plan.commands[step - 1]))
    throw rejected('model/unfit', 'its reply has the wrong shape');
  const defaults = reply.defaults.filter(
    ({ name, value }) =>
      ![undefined, value].includes(own(plan.vars, name)?.default?.toString()) && ![...FIXED, ...chosen].includes(name),
  );
  const skeleton = plan.commands.flatMap((step, i) => {
    const changes = reply.changes.filter((change) => change.step === i + 1);
    const kept = changes.some(({ how }) => how === 'instead') ? [] : entries.slice(i, i + 1);
    return [
      ...changes.map((entry) => ({ entry, step, isNew: true })),
      ...kept.map((entry) => ({ entry, step, isNew: false })),
    ];
  });
  const outline = outlineOf(skeleton.map(({ entry }) => entry));
  const steps: Step[] = [];
  const notes = defaults.map(
    ({ name, value }) => `The model set <!${name}> to ${value}; the estimate does not count that.`,
  );
  for (const [i, { entry, step, isNew }] of skeleton.entries()) {
    const was = 'how' in entry && entry.how === 'instead' ? JSON.stringify(step) : '';
    const [written] = isNew
      ? await fillOutline({ ...job, sections: { ...job.sections, 'step-to-rewrite': was } }, outline, [entry], i)
      : [];
    steps.push(written ? { ...written, groups: step.groups } : step);
    if (written)
      notes.push(
        literal(
          `The model ${was ? 'rewrote' : 'added'} a step, ${entry.operation}: ${clip(oneLine(entry.details), 200)}`,
        ),
      );
  }
  const vars = mapValues(plan.vars ?? {}, (variable, name) => ({
    ...variable,
    default: defaults.find((one) => one.name === name)?.value ?? variable.default,
  }));
  const adapted = { ...plan, vars, commands: steps, notes: [...(plan.notes ?? []), ...notes] };
  const checked = await repairErrors(check(adapted, { ...job, fix: reply.changes.length > 0 }), job);
  if (!checked.ok)
    throw rejected('model/unfit', `its changes leave an error: ${errorsIn(checked.findings)[0]?.message}`);
  return { checked, changesSteps: reply.changes.length > 0 };
}
