export const EXIT = { done: 0, failed: 1, rejected: 2, notReady: 3, undecided: 4, interrupted: 130 } as const;

export type Status = keyof typeof EXIT;

/** A failure that we expect: it is shown as a message and a hint, never as a stack trace. */
export class ClankerError extends Error {
  constructor(
    readonly status: Exclude<Status, 'done'>,
    readonly code: string,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export const rejected = (code: string, message: string, hint?: string): ClankerError =>
  new ClankerError('rejected', code, message, hint);

export const notReady = (code: string, message: string, hint?: string): ClankerError =>
  new ClankerError('notReady', code, message, hint);

export const undecided = (code: string, message: string, hint?: string): ClankerError =>
  new ClankerError('undecided', code, message, hint);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The `ENOENT`-style code of a system error. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
