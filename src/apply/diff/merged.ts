import { canonical, type JsonObject } from '../../base/json.ts';
import { sha256 } from '../../base/text.ts';
import type { Step } from '../../plan/schema.ts';
import { type Call, type Cloud, type Issue, type Mark, warning } from '../../providers/cloud.ts';
import { secretsOf } from '../../resources/diff/display.ts';
import type { Preview } from '../../resources/diff/outcome.ts';
import type { Task } from '../schedule/tasks.ts';
import { secretsUsedBy } from './step-preview.ts';

/** The call that a step with `merge` sends, and what the checker finds in it. */
export interface MergedCall {
  call: Call;
  /** The warnings that neither the step as written nor the resource as it is would draw. */
  advice: Issue[];
  /** What it opens to the internet, likewise. */
  exposes?: Mark;
}

/** How a plan's `expect` records that its review showed an exposure. */
export const exposureHash = ({ text }: Mark): string => sha256(`exposes ${text}`).slice(0, 16);

/** Undefined if the merge leaves a setting empty, which is then removed instead. */
export function mergedCallOf(task: Task, written: Call, preview: Preview, cloud: Cloud): MergedCall | undefined {
  const { resource, found, merged } = preview;
  const secrets = [...secretsOf(preview), ...secretsUsedBy(task)];
  const callFor = (settings: JsonObject | undefined): { step: Step; call: Call } | undefined => {
    const request = settings && resource?.requestFor?.(settings, found);
    return request && written.withRequest?.(request, secrets);
  };
  const result = callFor(merged?.settings);
  if (!result) return undefined;
  const current = callFor(found?.settings);
  const adviceOn = (step: Step | undefined): Issue[] =>
    (step ? cloud.findings({ version: 1, provider: cloud.name, commands: [step] }) : []).filter(
      ({ step: number, severity }) => number !== null && severity === 'warning',
    );
  const known = new Set([current?.step, task.step].flatMap(adviceOn).map(({ code }) => code));
  const shown = new Set([current?.call, written].flatMap((call) => call?.command.marks ?? []).map(canonical));
  const exposes = result.call.command.marks.find((mark) => mark.kind === 'exposes' && !shown.has(canonical(mark)));
  const advice = [
    ...adviceOn(result.step).filter(({ code }) => !known.has(code)),
    ...(exposes ? [warning('advice/merge-exposes', `it exposes ${exposes.text}`)] : []),
  ];
  return {
    call: result.call,
    exposes,
    advice: advice.map(({ severity, code, message, hint }) => ({
      severity,
      code,
      message: `once merged, ${message}`,
      hint,
    })),
  };
}
