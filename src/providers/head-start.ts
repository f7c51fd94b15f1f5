// Loaded before the rest of a command, so it must import little.
export { startWorkerEarly as headStart } from './aws/run/early-worker.ts';
