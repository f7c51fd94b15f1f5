import { clip } from '../base/text.ts';
import type { Drift } from '../resources/drift.ts';

// Drift in words, for the terminal and the board.

const WIDTH = 200;

/** Long values are shown from a little before the point where they differ. */
function describeDifference({ path, wanted, actual }: Drift['differences'][number]): string {
  const [was, now] = [JSON.stringify(wanted), JSON.stringify(actual)];
  let same = 0;
  while (same < was.length && was[same] === now[same]) same++;
  const start = same < WIDTH / 2 || Math.max(was.length, now.length) <= WIDTH ? 0 : same - WIDTH / 4;
  const shown = (text: string): string => clip(`${start > 0 ? '…' : ''}${text.slice(start)}`, WIDTH);
  return `${path} is ${shown(now)}, not ${shown(was)}`;
}

export const detailsOfDrift = ({ differences, why }: Drift): string[] => [
  ...differences.map(describeDifference),
  ...(why ? [why] : []),
];

export const hasDrifted = (resources: Drift[]): boolean =>
  resources.some(({ status }) => status === 'gone' || status === 'changed');

export function describeDrift(run: string, resources: Drift[]): string {
  const parts = (['same', 'changed', 'gone', 'unchecked'] as const).flatMap((status) => {
    const tally = resources.filter((resource) => resource.status === status).length;
    return tally > 0 ? `${tally} ${status}` : [];
  });
  const partly = resources.filter(({ status, why }) => status === 'same' && why?.startsWith('not compared')).length;
  if (partly > 0) parts.push(`${partly} of them with settings that cannot be read back (drift --json names them)`);
  return `${hasDrifted(resources) ? 'Drift' : 'No drift'} in run ${run}: ${parts.join(', ') || 'it made nothing'}`;
}
