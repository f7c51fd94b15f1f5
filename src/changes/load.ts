import type { SendContext } from '../apply/options.ts';
import { reconcileStep } from '../apply/recovery/reconcile.ts';
import { changeOf, changesIn } from '../apply/step/change-records.ts';
import { retryingReaderFor } from '../apply/step/send.ts';
import { rejected } from '../base/errors.ts';
import { describeTarget } from '../base/events.ts';
import { canonical } from '../base/json.ts';
import { memo } from '../base/memo.ts';
import type { Cloud, Read } from '../providers/cloud.ts';
import type { ResourceProvider } from '../providers/resource-provider.ts';
import { type ChangeRecord, labelOf } from '../resources/change.ts';
import type { RunState } from '../runs/state.ts';
import type { Store } from '../runs/store.ts';

/** A run, and the means to look at its account. */
export interface RunAccess {
  run: RunState;
  store: Store;
  cloud: Cloud;
  sending: SendContext;
}

export interface LoadedChanges {
  resources: ResourceProvider;
  changes: ChangeRecord[];
  /** The steps of which nothing can be said, and why. */
  unknown: string[];
  /** A look-up failed, so asking again may settle those. */
  hasFailedRead: boolean;
}

export function requireSameTarget({ run, cloud, sending }: RunAccess): void {
  const { id, target } = run.header;
  const here = sending.session.target;
  if (canonical(target) === canonical(here)) return;
  if (target.sandbox && here.sandbox) throw rejected('runs/target', `the sandbox has been emptied since run ${id}`);
  throw rejected(
    'runs/target',
    `run ${id} was on ${describeTarget(target)}, and this is ${describeTarget(here)}`,
    `choose its account with ${cloud.accountFlag} or --endpoint-url`,
  );
}

/** All that a run did, with each step that lacks a reply reconciled with the account. Only reads are sent. */
export async function loadChanges(access: RunAccess): Promise<LoadedChanges> {
  requireSameTarget(access);
  const { run, sending } = access;
  const reader = retryingReaderFor(sending);
  let hasFailedRead = false;
  const watching: Read = async (args) => {
    const reply = await reader(args);
    hasFailedRead ||= !reply.ok && reply.failure.kind !== 'missing';
    return reply;
  };
  const reconciler = sending.session.resources(watching, run.header.deployId);
  const changes: ChangeRecord[] = [];
  const unknown: string[] = [];
  for (const slot of changesIn(run).filter(({ state, doubted }) => state !== 'failed' || doubted)) {
    const change = changeOf(slot);
    const reconciled = slot.output === undefined ? await reconcileStep(slot, reconciler, sending) : undefined;
    if (reconciled?.is === 'absent') continue;
    // Without a marker, nothing proves that a step that was seen to fail made the resource that is there now.
    const isTied = slot.state !== 'failed' || (reconciled?.is === 'done' && change.evidence.marker !== undefined);
    if (reconciled && !slot.done && (reconciled.is === 'unknown' || !isTied)) {
      const why = reconciled.is === 'unknown' ? ` (${reconciled.why})` : '';
      unknown.push(`${labelOf(change)}: whether it took effect is not known${why}`);
      continue;
    }
    if (reconciled?.is === 'done') change.output = reconciled.output;
    reconciler.learn(change);
    changes.push(change);
  }
  // From here on, each read is made once, so that all decisions rest on the same answer.
  const answers = memo((args) => reader(JSON.parse(args)));
  const resources = sending.session.resources((args) => answers(JSON.stringify(args)), run.header.deployId);
  return { resources, changes, unknown, hasFailedRead };
}
