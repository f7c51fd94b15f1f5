import { findTool } from '../../../base/files.ts';
import { canonical } from '../../../base/json.ts';
import { rememberedInstall } from '../cli/install.ts';
import { Worker } from './worker.ts';
import { type WorkerLaunch, workerLaunchOf } from './worker-launch.ts';

// A worker takes about as long to start as the rest of the program takes to load and to check a plan.

const UNCLAIMED_MS = 10_000;

let early: { launch: WorkerLaunch; worker: Worker } | undefined;

/** Starts one before it is known that the plan is for AWS. It has no credentials, and ends if nothing claims it. */
export function startWorkerEarly(): void {
  const program = process.env.CLANKER_WARM ? undefined : findTool('aws');
  const install = program === undefined ? undefined : rememberedInstall(program);
  const launch = install && workerLaunchOf(install);
  if (!launch) return;
  early = { launch, worker: new Worker(launch) };
  setTimeout(() => takeEarlyWorker(undefined), UNCLAIMED_MS).unref();
}

/** Gives it if it was started in this way, and else ends it. */
export function takeEarlyWorker(launch: WorkerLaunch | undefined): Worker | undefined {
  const { launch: its, worker } = early ?? {};
  early = undefined;
  if (launch && canonical(launch) === canonical(its)) return worker;
  worker?.kill();
  return undefined;
}
