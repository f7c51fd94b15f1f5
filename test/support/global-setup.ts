import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmulator, stopEmulator } from '../../src/sandbox/moto.ts';
import { leanEmulator, startForkServer } from './speed/index.ts';
import { findFrozen, findHelpers, findPythonTools, findV2 } from './tools.ts';

export default async function setUp({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'clanker-tests-'));
  const tools = findPythonTools();
  const helpers = findHelpers(scratch);
  const v2 = findV2(scratch);
  if (!v2 && process.env.CLANKER_TEST_REQUIRE_V2) throw new Error('AWS CLI v2 is required, and was not found.');
  const frozen = process.env.CLANKER_TEST_NEEDS_FROZEN ? findFrozen() : undefined;
  const isStock = Boolean(process.env.CLANKER_TEST_STOCK);
  const [emulator, forks] = await Promise.all([
    startEmulator(isStock ? join(tools, 'moto_server') : leanEmulator(tools, scratch), false),
    isStock ? undefined : startForkServer(tools, scratch),
  ]);
  provide('machine', { scratch, tools, helpers, v2, frozen, forking: forks?.folder, moto: emulator.endpoint });
  return () => {
    if (!v2) console.warn('NOT RUN: the tests under AWS CLI v2, which could not be installed.');
    forks?.stop();
    stopEmulator(emulator);
    rmSync(scratch, { recursive: true, force: true });
  };
}
