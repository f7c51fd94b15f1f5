import { words } from '../../../base/text.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import { verbOf } from '../command/effects.ts';

// Operations that say what should be so, and leave the same state when they are sent twice.
const STATES =
  words(`put set update modify enable disable tag untag attach detach associate disassociate authorize revoke
  add remove delete deregister terminate release unsubscribe unassign replace accept reject cancel suspend resume stop
  activate deactivate increase decrease schedule-key-deletion register-targets register-instances register-scalable-target
  create-tags create-or-update-tags change-tags start-instances start-db start-logging start-stream-encryption
  start-configuration-recorder batch-write-item write-item cp sync rm rb mv website deploy package`);

// These have such a verb, yet each call is an event, or adds to what is there.
const EVENTS =
  /^(put-(records?|record-batch|events|partner-events|log-events|metric-data|trace-segments|secret-value|job-\w+-result)|update-item|update-access-key-secret|add-(job-flow-steps|instance-(groups|fleet)|communication-to-case|attachments-to-set)|terminate-instance-in-auto-scaling-group|put-file|associate-\w+-cidr-block|assign-[\w-]+|(in|de)crease-replica\w*-\w+)$/;

/** Whether sending a change twice leaves what sending it once does. */
export function isRepeatable(title: string, parameters: string[]): boolean {
  const verb = verbOf(title.replace(/^\S+ /, ''));
  const startsOver = parameters.some((name) => /^force-?new-?deployment$/i.test(name));
  return !startsOver && !EVENTS.test(verb) && STATES.some((word) => verb === word || verb.startsWith(`${word}-`));
}

export const removes = ({ effect, title }: Pick<ChangeRecord, 'effect' | 'title'>): boolean =>
  effect === 'destroy' || / (admin-)?(delete|remove|revoke|detach|deregister|disassociate)-/.test(title);
