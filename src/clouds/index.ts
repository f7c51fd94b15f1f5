import { rejected } from '../base/errors.ts';
import { own } from '../base/json.ts';
import { openAws } from './aws/index.ts';
import type { Cloud, Opening } from './cloud.ts';

const CLOUDS: Record<string, (opening: Opening) => Promise<Cloud>> = { aws: openAws };

export function requireCloud(name: string): (opening: Opening) => Promise<Cloud> {
  const open = own(CLOUDS, name);
  if (open) return open;
  throw rejected(
    'syntax/provider',
    `this release has no cloud "${name}"`,
    `it supports ${Object.keys(CLOUDS).join(', ')}`,
  );
}

export const openCloud = (name: string, opening: Opening = {}): Promise<Cloud> => requireCloud(name)(opening);
