import type { MaybePromise } from "../base/maybe-promise.ts";
import type { XmlNode } from "../reader/node.ts";
import type { Context } from "./context.ts";
import { type Declared, NONE_DECLARED } from "./declared.ts";
import type { HeldText } from "./escaping/held-text.ts";
import type { LoopNode } from "./loop-node.ts";
import type { Output } from "./output.ts";

/** The state of one render. It is passed to custom tags and to the functions in a body or an `html` literal. */
export interface Page {
  /** The page variables, including those that a tag sets with `id` or `var`. */
  readonly variables: Map<string, unknown>;
  /**
   * Prints a value, escaped for the context in which the calling function appears, unless it comes from `raw`. Await
   * the result if the value is a promise or an asynchronous fragment.
   */
  write(value: unknown): void | Promise<void>;
  /** The current node of the innermost loop, or `undefined` outside a loop. */
  readonly node: XmlNode | undefined;
  /** The HTTP request, if an `Engine` is rendering the page for one. */
  readonly request: Request | undefined;
}

/** @internal A compiled piece of a render. It returns a promise only if it has to wait. */
export type Step = (page: PageState) => MaybePromise<void>;

/** @internal Prints a value in one context. */
export type Printer = (page: PageState, value: unknown) => MaybePromise<void>;

/** @internal A value that was printed into captured text. `kept` is set if the value was stored markup. */
export interface RecordedValue {
  start: number;
  text: string;
  kept: { readonly markup: string; readonly verbatim: string } | undefined;
}

/** @internal */
export class PageState implements Page {
  loop: LoopNode | undefined = undefined;
  /** The printer for the context of the function that is running. */
  printer: Printer | undefined = undefined;
  /** The values of the template that is being printed: see template-cache.ts. */
  slots: unknown[] = [];
  /** The length of the output where the last `<textarea>`, or attribute value without quotes, began. */
  valueStart = 0;
  /** While set, the text of each value passes through it before it is escaped as XML. */
  beforeXmlEscape: ((text: string) => string) | undefined = undefined;
  /** The attribute or CSV cell that is being printed, if it is buffered. */
  held: HeldText | undefined = undefined;
  /** The values that the innermost capture in the mode `"recorded"` has printed. */
  recorded: RecordedValue[] = [];
  /** The context for markup that is stored in a variable, and so may be printed anywhere in the document. */
  anywhere: Context | undefined = undefined;
  /** The namespaces that copied elements have declared. */
  declared: Declared = NONE_DECLARED;
  /** Whether trusted text has left an element of XHTML, SVG or MathML open in XML output. */
  hasActiveNamespace = false;
  /** The number of sources that the enclosing tags have open. */
  openSources = 0;
  /** The number of rules on the call stack, of all transforms. */
  nestedRules = 0;

  constructor(
    readonly output: Output,
    readonly variables: Map<string, unknown>,
    readonly request: Request | undefined = undefined,
    /** What an `Engine` provides to tags and expressions: see tags/host.ts. Nothing in this folder reads it. */
    readonly host?: object,
  ) {}

  get node(): XmlNode | undefined {
    return this.loop?.snapshot();
  }

  /** Bound, so that it can be used as a callback or destructured. */
  readonly write = (value: unknown): MaybePromise<void> => (this.printer as Printer)(this, value);
}
