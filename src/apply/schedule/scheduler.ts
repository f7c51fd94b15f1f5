export interface Item {
  /** The indexes of the earlier items that must have ended before it starts. */
  needs: number[];
  /** About how long it takes. */
  seconds?: number;
  /** It only waits for the cloud, and so does not count against the limit. */
  isWait?: boolean;
}

// Each still polls, and with no warm CLI is a process.
const MOST_WAITS = 32;

function followersOf(items: Item[]): number[][] {
  const followers = items.map((): number[] => []);
  for (const [index, { needs }] of items.entries()) for (const other of needs) followers[other]?.push(index);
  return followers;
}

/** For each item, the time from its start to the end of the longest chain that waits for it. */
export function timesToEnd(items: Item[]): number[] {
  const followers = followersOf(items);
  const times = items.map(() => 0);
  for (let index = items.length - 1; index >= 0; index--)
    times[index] =
      (items[index]?.seconds ?? 0) +
      (followers[index] ?? []).reduce((most, other) => Math.max(most, times[other] ?? 0), 0);
  return times;
}

/**
 * Runs each item once those that it needs have ended, at most `limit` at a time. The one with the longest chain behind it
 * goes first, and else the earliest. Once `work` gives false, nothing new is started and the rest are left to end.
 */
export async function schedule(items: Item[], limit: number, work: (index: number) => Promise<boolean>): Promise<void> {
  const waiting = items.map(({ needs }) => needs.length);
  const [followers, times] = [followersOf(items), timesToEnd(items)];
  // The next to run comes off the end.
  const byUrgency = (a: number, b: number): number => (times[a] ?? 0) - (times[b] ?? 0) || b - a;
  const newLane = (room: number, isWait: boolean): { room: number; ready: number[] } => ({
    room,
    ready: items
      .flatMap((item, index) => (item.needs.length === 0 && Boolean(item.isWait) === isWait ? index : []))
      .sort(byUrgency),
  });
  const [steps, waits] = [newLane(limit, false), newLane(MOST_WAITS, true)];
  const running = new Set<Promise<void>>();
  let isOpen = true;
  const run = async (index: number): Promise<void> => {
    if (!(await work(index))) isOpen = false;
    for (const follower of followers[index] ?? []) {
      waiting[follower] = (waiting[follower] ?? 0) - 1;
      const { ready } = items[follower]?.isWait ? waits : steps;
      if (waiting[follower] === 0)
        ready.splice(ready.findLastIndex((other) => byUrgency(other, follower) < 0) + 1, 0, follower);
    }
  };
  for (;;) {
    for (const lane of [waits, steps])
      while (isOpen && lane.room > 0 && lane.ready.length > 0) {
        lane.room--;
        const started: Promise<void> = run(lane.ready.pop() ?? 0).finally(() => {
          lane.room++;
          running.delete(started);
        });
        running.add(started);
      }
    if (running.size === 0) return;
    await Promise.race(running);
  }
}
