import type { Parser } from "./parser.ts";
import { Status } from "./token.ts";

/** Anything that reads items from a parser without ever waiting. The functions in this file do the waiting. */
export interface Pull {
  readonly parser: Parser;
  next(): Status;
}

export interface ItemPull<T> extends Pull {
  /** The item that `next` has just found. */
  readonly current: T;
}

export function pullNodes(parser: Parser): Pull {
  return { parser, next: () => parser.next() };
}

/** Moves to the next item. */
export function advance(pull: Pull): boolean {
  for (;;) {
    const status = pull.next();
    if (status !== Status.NeedsInput) return status === Status.Node;
    pull.parser.fill();
  }
}

/** Moves to the next item. Returns a promise only if it has to wait, and calls `beforeWaiting` before each wait. */
export function advanceAsync(pull: Pull, beforeWaiting?: () => void): boolean | Promise<boolean> {
  const first = advanceUntilWaiting(pull);
  if (typeof first === "boolean") return first;
  return (async () => {
    let outcome: boolean | Promise<void> = first;
    for (; typeof outcome !== "boolean"; outcome = advanceUntilWaiting(pull)) {
      beforeWaiting?.();
      await outcome;
    }
    return outcome;
  })();
}

function advanceUntilWaiting(pull: Pull): boolean | Promise<void> {
  for (;;) {
    const status = pull.next();
    if (status !== Status.NeedsInput) return status === Status.Node;
    const waiting = pull.parser.fillAsync();
    if (waiting) return waiting;
  }
}

export function* iterate<T>(pull: ItemPull<T>): Generator<T, void, undefined> {
  try {
    while (advance(pull)) yield pull.current;
  } finally {
    pull.parser.close();
  }
}

export function drain(pull: Pull): void {
  try {
    while (advance(pull));
  } finally {
    pull.parser.close();
  }
}

/** Calls `visit` at each item, and waits for it only when it returns a promise. */
export async function drainAsync(
  pull: Pull,
  visit?: () => void | Promise<void>,
  beforeWaiting?: () => void,
): Promise<void> {
  try {
    for (;;) {
      const more = advanceAsync(pull, beforeWaiting);
      if (!(more === true || (await more))) return;
      const visiting = visit?.();
      if (visiting) await visiting;
    }
  } finally {
    pull.parser.close();
  }
}

/** Checks a document without producing any items. */
export function pullForChecking(parser: Parser): Pull {
  parser.input.prefersLargePieces = true;
  return {
    parser,
    next(): Status {
      for (;;) {
        parser.skipSiblings();
        const status = parser.next();
        if (status !== Status.Node) return status;
      }
    },
  };
}
