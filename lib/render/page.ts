import type { MaybePromise } from "../base/maybe-promise.ts";
import type { XmlNode } from "../reader/node.ts";
import type { Context } from "./context.ts";
import type { HeldText } from "./escaping/held-text.ts";
import type { RecordedValue } from "./kept-markup.ts";
import type { LoopNode } from "./loop-node.ts";
import type { Output } from "./output.ts";
import type { PageHost } from "./page-host.ts";

/** One render, as the functions in a body and custom tags see it. */
export interface Page {
  /** Page scope. */
  readonly variables: Map<string, unknown>;
  /**
   * Prints a value, escaped for the place where the function stands, unless it is `raw`.
   * Await it if the value is a promise, or a fragment that waits.
   */
  write(value: unknown): void | Promise<void>;
  /** The current node of the innermost loop. */
  readonly node: XmlNode | undefined;
  /** The request, under an `Engine`. */
  readonly request: Request | undefined;
}

/** @internal A piece of a render, ready to run. It gives a promise only if it has to wait. */
export type Step = (page: PageState) => void | Promise<void>;

/** @internal Prints a value in one place of the output. */
export type Printer = (page: PageState, value: unknown) => MaybePromise<void>;

/** @internal */
export class PageState implements Page {
  loop: LoopNode | undefined = undefined;
  /** For the place where the running function stands. */
  printer: Printer | undefined = undefined;
  /** The length of the output where the last `<textarea>`, or attribute value without quotes, began. */
  valueStart = 0;
  /** While set, the text of each value passes through it before it is escaped as XML. */
  beforeXmlEscape: ((text: string) => string) | undefined = undefined;
  /** The attribute or the cell of CSV that is being printed, if it is held back. */
  held: HeldText | undefined = undefined;
  /** The values that the innermost capture in the mode `"recorded"` has printed. */
  recorded: RecordedValue[] = [];
  /** The context for markup that is kept in a variable, and so may be printed anywhere in the document. */
  anywhere: Context | undefined = undefined;

  constructor(
    readonly output: Output,
    readonly variables: Map<string, unknown>,
    readonly host?: PageHost,
  ) {}

  get node(): XmlNode | undefined {
    return this.loop?.snapshot();
  }

  get request(): Request | undefined {
    return this.host?.request;
  }

  /** Bound, so that it can be passed on or taken out of the page. */
  readonly write = (value: unknown): MaybePromise<void> => (this.printer as Printer)(this, value);
}
