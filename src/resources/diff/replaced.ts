import { scryptSync } from 'node:crypto';
import { canonical, type Json, stringsIn } from '../../base/json.ts';
import { sha256 } from '../../base/text.ts';
import { withDocumentsParsed } from '../position.ts';
import { holdsSecret, normalize } from '../settings.ts';
import { secretsOf } from './display.ts';
import { type Edit, isDropped } from './edits.ts';
import type { Preview } from './outcome.ts';

/** A value that a step overwrites or drops. */
export interface Replaced {
  /** What it is, for people. */
  name: string;
  hash: string;
  isDropped: boolean;
  /** It may be the step's own work by now, if the step was sent before. */
  mayBeOwn: boolean;
}

// A plan is not secret, so a value that may be gets a hash that is slow to guess from.
const SLOW = { N: 2 ** 13 };

/** A cloud may store what it was sent in its own way: in another case, as an ARN, or with defaults filled in. */
function mayBeRestated({ before, after }: Edit): boolean {
  const [stored, sent] = [String(before).toLowerCase(), String(after).toLowerCase()];
  return typeof before === 'object' || stored === sent || (stored.startsWith('arn:') && stored.includes(sent));
}

/** All that a step would replace, so that a later look can tell whether it would replace anything else. */
export function replacedBy(preview: Preview, known: string[]): Replaced[] {
  const { label, action, found, edits, resource } = preview;
  if (!found || action === 'none' || action === 'conflict') return [];
  const secrets = [...secretsOf(preview), ...(found.secrets ?? []), ...known];
  const hashOf = (path: string[], value: Json | undefined): string => {
    const text = canonical([path.filter((name) => !name.startsWith('#')), normalize(value, path)]);
    const isSecret = stringsIn(withDocumentsParsed(value ?? null)).some((one) => holdsSecret(one, secrets));
    return isSecret ? `scrypt:${scryptSync(text, label, 8, SLOW).toString('hex')}` : sha256(text).slice(0, 16);
  };
  if (action === 'delete')
    return [
      { name: 'the resource', hash: hashOf([], [found.id, found.createdAt ?? '']), isDropped: true, mayBeOwn: false },
    ];
  if (Object.keys(resource?.wanted ?? {}).length === 0 && !preview.merged && !resource?.predict)
    return [{ name: 'its content', hash: hashOf([], found.settings), isDropped: false, mayBeOwn: true }];
  return edits
    .filter(({ before }) => before !== undefined)
    .map((edit) => ({
      name: edit.path.filter((name) => name !== edit.before).join('.'),
      hash: hashOf(edit.path, edit.before),
      isDropped: isDropped(edit),
      mayBeOwn: !isDropped(edit) && mayBeRestated(edit),
    }));
}
