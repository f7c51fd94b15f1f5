import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect } from 'vitest';
import { repo } from './repos.ts';

export async function planFor(w, files, ...flags) {
  const { stdout, stderr, exitCode } = await w.clanker(['deploy', repo(files), ...flags]);
  expect(exitCode, stderr).toBe(0);
  expect(stderr).not.toMatch(/^(warning|error)/m);
  return JSON.parse(stdout);
}

export const stepNamed = (plan, operation) => plan.commands.find(({ args }) => args[1] === operation);

/** The files in the zip that a plan uploads. */
export function uploadedBy(w, plan) {
  const zip = readFileSync(
    join(
      w.cwd,
      stepNamed(plan, 'put-object').args.find((arg) => arg.startsWith('clanker-deploy/')),
    ),
  );
  return Object.fromEntries(
    Object.entries(unzipSync(zip)).map(([path, bytes]) => [path, Buffer.from(bytes).toString()]),
  );
}
