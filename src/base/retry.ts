import pRetry from 'p-retry';

export interface Backoff {
  tries?: number;
  ms?: number;
  /** Scales the pauses. */
  pace?: number;
  signal?: AbortSignal;
}

/** The user's factor for every pause. */
export const patience = (): number => Math.abs(Number(process.env.CLANKER_PATIENCE)) || 1;

const NOT_YET = new Error('not yet');

/** Repeats an attempt, with growing and jittered pauses, until it gives something. Undefined if it never does. */
export async function retryUntil<T>(
  attempt: () => Promise<T | undefined>,
  { tries = Infinity, ms = Infinity, pace = 1, signal }: Backoff,
): Promise<T | undefined> {
  const scale = pace * patience();
  // Kept outside, since p-retry drops the result of an attempt during which the signal fired.
  let result: T | undefined;
  try {
    await pRetry(
      async () => {
        result = await attempt();
        if (result === undefined) throw NOT_YET;
      },
      {
        retries: tries - 1,
        maxRetryTime: ms,
        minTimeout: 500 * scale,
        maxTimeout: 15_000 * scale,
        randomize: true,
        shouldRetry: ({ error }) => error === NOT_YET,
        signal,
      },
    );
  } catch (error) {
    if (error !== NOT_YET && error !== signal?.reason) throw error;
  }
  return result;
}
