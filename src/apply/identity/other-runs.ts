import { ClankerError } from '../../base/errors.ts';
import { canonical } from '../../base/json.ts';
import type { OtherRunChange } from '../../resources/change.ts';
import { mayHaveChanged, type RunState } from '../../runs/state.ts';
import type { Store } from '../../runs/store.ts';
import { rootOf } from '../../runs/versions.ts';
import { changeOf, changesIn } from '../step/change-records.ts';

/** What other runs on the same account have done since this one began. With `begunAfter`, only the runs begun since then. */
export async function otherRunsChanges(run: RunState, store: Store, begunAfter = ''): Promise<OtherRunChange[]> {
  const { target, updates } = run.header;
  const began = updates?.since ?? run.header.at;
  const accountOf = ({ region: _, ...account }: typeof target): string => canonical(account);
  const others: RunState[] = [];
  for (const header of await store.headers())
    if (
      rootOf(header) !== rootOf(run.header) &&
      accountOf(header.target) === accountOf(target) &&
      header.at >= begunAfter
    )
      others.push(await readRun(header.id, store));
  // A plan's newest version speaks for the earlier ones.
  const outdated = new Set(others.flatMap(({ header, version }) => (version && header.updates?.run) || []));
  const rollbacks = new Set([run, ...others].flatMap(({ rollbacks: ids }) => ids));
  return others
    .filter(({ header, updated }) => !rollbacks.has(header.id) && !outdated.has(header.id) && updated > began)
    .flatMap((other) =>
      changesIn(other)
        .filter(mayHaveChanged)
        .map((slot) => {
          const change = changeOf(slot);
          const { region } = other.header.target;
          return {
            ...change,
            region: change.region ?? (region === target.region ? undefined : region),
            run: other.header.id,
            isUndone: other.undo?.state === 'done' || other.undoneSlots.has(change.slot),
          };
        }),
    );
}

/** Without the key, or with an altered journal, the part that is in clear still names the resources. */
export async function readRun(id: string, store: Store): Promise<RunState> {
  try {
    return await store.read(id, true);
  } catch (error) {
    if (error instanceof ClankerError) return store.read(id);
    throw error;
  }
}

/** In a bucket each journal costs a call, so frequent commands read only the runs that began after some time. */
export const ifShared = (store: Store, time: string): string =>
  store.backend.location.startsWith('s3://') ? time : '';
