import { say } from '../../base/events.ts';
import { canonical, stringsIn } from '../../base/json.ts';
import type { ChangeRecord } from '../../resources/change.ts';
import type { Snapshot } from '../../resources/resource.ts';
import type { Evidence } from '../../runs/entries.ts';
import type { StepRecord } from '../../runs/state.ts';
import { changeOf } from './change-records.ts';
import type { Job } from './job.ts';
import { withKnownSecrets } from './states.ts';

/** What will later tell whether a change took effect, and what it replaced. `doubted` is an earlier sending of it. */
export async function gatherEvidence(
  job: Job,
  change: ChangeRecord,
  { doubted, instead, seen }: { doubted?: StepRecord; instead: Evidence['instead']; seen?: Snapshot[] },
): Promise<Evidence> {
  const { journal, resources, secrets, host } = job.running;
  const isResend =
    doubted?.intent.title === change.title && canonical(doubted.intent.request) === canonical(change.request);
  // What was seen before the first sending stands, since by now the step's own work may be there.
  // A merge that is sent again was made from what is there now.
  const isMergedAnew = seen !== undefined && job.call.command.merging === 'rewrites';
  if (isResend && !isMergedAnew && (job.wasSent || !(await resources.isPriorStateOutdated(changeOf(doubted)))))
    return { ...doubted.intent.evidence, again: true, instead };
  const evidence = await resources.readPriorState(change, `${journal.state.header.id}-${job.slot}`, seen);
  if (evidence.unread && !job.wasSent && resources.needsPriorState(change))
    say(
      host,
      'warning',
      `step ${change.step}: what is there now could not be read, so it may be lost, and a rollback will not undo this step: ${evidence.unread}`,
    );
  const secretNames = stringsIn(change.request).filter((text) => secrets.redact(text) !== text);
  return {
    ...evidence,
    secrets: secretNames.length > 0 ? secretNames : undefined,
    state: withKnownSecrets(evidence.state, secrets),
  };
}
