import { rejected } from '../../base/errors.ts';
import type { PlannedChange } from '../../base/events.ts';
import { stringsIn } from '../../base/json.ts';
import type { Secrets } from '../../base/secrets.ts';
import { bindPlain } from '../../plan/bind.ts';
import { namesUsedBy } from '../../plan/placeholders.ts';
import type { Call } from '../../providers/cloud.ts';
import type { ChangeRecord } from '../../resources/change.ts';
import { displayOf } from '../../resources/diff/display.ts';
import type { Preview, PreviewOptions } from '../../resources/diff/outcome.ts';
import { type Replaced, replacedBy } from '../../resources/diff/replaced.ts';
import type { ResourceEngine } from '../../resources/engine.ts';
import { AmbiguousNameError } from '../../resources/merge.ts';
import { isWithin } from '../../resources/settings.ts';
import type { Task } from '../schedule/tasks.ts';
import { plannedChange } from '../step/change-records.ts';

/** What a step would do to one resource, in each of the forms that a diff and an apply need. */
export interface StepPreview {
  preview: Preview;
  shown: PlannedChange;
  /** The losses that the step does not itself name in `remove`. */
  unnamedLosses: string[];
  replaced(): Replaced[];
}

/** Secret values are compared too, so the request has no mask. */
export const unmaskedChange = ({ ref }: Task, call: Call): ChangeRecord => {
  const change = plannedChange(ref.step, call);
  return { ...change, request: call.unmaskedRequest?.() ?? change.request };
};

/** A secret may be too short for `Secrets` to search for. */
export const secretsUsedBy = ({ step, scope }: Task): string[] =>
  namesUsedBy(step).flatMap((name) => (scope.isSecret(name) ? stringsIn(scope.lookup(name)) : []));

export async function previewStep(
  task: Task,
  call: Call,
  { resources, secrets }: { resources: ResourceEngine; secrets: Secrets },
  options: PreviewOptions = {},
): Promise<StepPreview[]> {
  const { step, scope, ref } = task;
  const remove = step.merge ? (step.remove ?? []).map((name) => bindPlain(name, scope.lookup)) : undefined;
  const previews = await resources
    .preview(unmaskedChange(task, call), { ...options, remove })
    .catch((error: unknown) => {
      if (!(error instanceof AmbiguousNameError)) throw error;
      throw rejected('wiring/remove', `in "remove", ${error.message}`, 'give more of its path');
    });
  const known = [...secretsUsedBy(task), ...call.command.secrets];
  const show = (preview: Preview): PlannedChange =>
    Object(secrets.redactJson(JSON.parse(JSON.stringify(displayOf(preview, ref.step, known)))));
  return previews.map((preview) => {
    const removed = preview.merged?.removed ?? [];
    const edits = preview.edits.filter(({ path }) => !removed.some((name) => isWithin(path.join('.'), name)));
    const shown = { ...show(preview), action: preview.action };
    return {
      preview,
      shown,
      unnamedLosses: removed.length > 0 ? show({ ...preview, edits }).loses : shown.loses,
      replaced: () => replacedBy(preview, known),
    };
  });
}
