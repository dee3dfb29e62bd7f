/** What an asynchronous format has yet to give. A class of its own, since a user's value may be a Promise too. */
export class Pending<T> {
  /** Boxed, for the same reason. */
  constructor(readonly outcome: Promise<{ readonly value: T }>) {}
}

export type Eventual<T> = T | Pending<T>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

const PATIENCE_MILLIS = 60_000;

/** Waits for a format's Promises. One that never settles would hold up every commit, and `stop()` too. */
export function answered<T>(step: string, pending: readonly T[]): Promise<Awaited<T>[]> {
  return new Promise((resolve, reject) => {
    const message = `${step}: an asynchronous format has not answered in ${PATIENCE_MILLIS / 1000} seconds`;
    const timer = setTimeout(() => reject(new Error(message)), PATIENCE_MILLIS).unref();
    void Promise.all(pending)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
