// Iterates over items that may arrive asynchronously, and that may be readable only once.
import { XmlError } from "../base/errors.ts";
import { after, always, ignore, type MaybePromise } from "../base/maybe-promise.ts";
import type { PageState } from "./page.ts";
import { repeat } from "./steps.ts";

export type Items<T = unknown> = Iterable<T> | AsyncIterable<T>;

const consumed = new WeakSet<object>();

/** Whether a value is a generator or an async iterable without a custom `toString`. */
export function isStreamed(value: object): value is Items {
  const hasItems = Symbol.asyncIterator in value || (Symbol.iterator in value && "next" in value);
  return hasItems && (!("toString" in value) || value.toString === Object.prototype.toString);
}

function open<T>(items: Items<T>): Iterator<T> | AsyncIterator<T> {
  const source = Object(items);
  if (consumed.has(source)) {
    throw new XmlError(
      "BAD_CALL",
      "This generator or stream was already used, and has no more items. Pass a function that makes a new one.",
    );
  }
  const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  if (iterator === source || "pipe" in source || "getReader" in source) consumed.add(source);
  return iterator;
}

/**
 * @internal Visits each item, with backpressure from the sink. The source is closed if the render fails or is canceled.
 */
export function forEachItem<T>(
  page: PageState,
  items: Items<T>,
  visit: (item: T, index: number) => MaybePromise<void>,
): MaybePromise<void> {
  const iterator = open(items);
  let current: T;
  let index = 0;
  let isOpen = true;
  const take = ({ done, value }: IteratorResult<T>): boolean => {
    if (done) isOpen = false;
    current = value;
    return isOpen;
  };
  const close = (): void => {
    if (!isOpen) return;
    isOpen = false;
    // An error in closing must not hide the error that ended the loop.
    new Promise((resolve) => resolve(iterator.return?.())).catch(ignore);
  };
  const advance = (): MaybePromise<boolean> => after(iterator.next(), take);
  return always(() => page.output.guard(close, () => repeat(page, advance, () => visit(current, index++))), close);
}
