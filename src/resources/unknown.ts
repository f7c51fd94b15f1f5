/** Something that had to be known is not; the message says what. */
export class UnknownStateError extends Error {
  /** `isReadFailure`: a look-up failed, so asking again may give an answer. */
  constructor(
    message: string,
    readonly isReadFailure = false,
  ) {
    super(message);
  }
}

/** The result of some look-ups, or what `otherwise` makes of the reason why there is none. */
export async function catchUnknown<T>(
  work: () => Promise<T>,
  otherwise: (error: UnknownStateError) => T | Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UnknownStateError) return otherwise(error);
    throw error;
  }
}

export const NO_LOOK_UP = 'no look-up for it is known';
