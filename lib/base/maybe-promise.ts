/** A value, or a promise of it if the work had to wait. */
export type MaybePromise<T> = T | Promise<T>;

export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === "object" && value !== null && typeof (value as Promise<unknown>).then === "function";
}

/** Calls `next` with the value: synchronously, or after the promise is fulfilled. */
export function after<T, R>(value: MaybePromise<T>, next: (value: T) => MaybePromise<R>): MaybePromise<R> {
  return isPromise(value) ? Promise.resolve(value as Promise<T>).then(next) : next(value as T);
}

/** Like `Promise.all`, but synchronous if none of the values is a promise. */
export function all<T>(values: MaybePromise<T>[]): MaybePromise<T[]> {
  return values.some(isPromise) ? Promise.all(values) : (values as T[]);
}

/** `try`/`catch` for work that may be synchronous or asynchronous. */
export function attempt<T>(work: () => MaybePromise<T>, recover: (error: unknown) => MaybePromise<T>): MaybePromise<T> {
  try {
    const result = work();
    return isPromise(result) ? Promise.resolve(result as Promise<T>).catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}

/** `try`/`finally` for work that may be synchronous or asynchronous. */
export function always<T>(work: () => MaybePromise<T>, cleanUp: () => void): MaybePromise<T> {
  const result = attempt(work, (error) => {
    cleanUp();
    throw error;
  });
  return after(result, (value) => {
    cleanUp();
    return value;
  });
}

/** A handler for a rejection that is reported elsewhere, or that no longer matters. */
export function ignore(): void {}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
