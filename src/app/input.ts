import { createReadStream } from 'node:fs';
import { decodeText } from '../base/decode.ts';
import { messageOf, rejected, systemCode } from '../base/errors.ts';
import { limitHeapGrowthFor } from '../base/heap.ts';
import { readPlan } from '../plan/read.ts';
import { LIMITS, type Plan } from '../plan/schema.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export async function loadPlan(file: string): Promise<Plan> {
  const source = file === '-' ? 'stdin' : file;
  if (file === '-' && process.stdin.isTTY) {
    throw rejected(
      'usage/no-plan',
      'expected a plan on stdin, but that is the terminal',
      'name its file instead, like this: clanker apply plan.json',
    );
  }
  const plan = readPlan(decodeText(await readBytes(file, source), source), source);
  limitHeapGrowthFor(plan.updates?.stepCount ?? plan.commands.length);
  return plan;
}

export async function readBytes(file: string, source: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LIMITS.bytes) break;
    }
  } catch (error) {
    throw rejected('input/unreadable', `cannot read ${source}: ${CAUSES[systemCode(error) ?? ''] ?? messageOf(error)}`);
  }
  if (size > LIMITS.bytes)
    throw rejected('input/limit', `${source} is larger than the limit of ${LIMITS.bytes / 2 ** 20} MiB`);
  return Buffer.concat(chunks);
}
