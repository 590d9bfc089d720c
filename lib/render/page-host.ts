import type { XmlError } from "../base/errors.ts";
import type { Fence } from "../input/fence.ts";
import type { XmlElement } from "../tree/element.ts";
import type { Fragment } from "./fragment.ts";
import type { Origin } from "./tag-site.ts";
import type { Traced } from "./traced.ts";
import type { Tracer } from "./tracer.ts";

/** @internal */
export type Imported = string | { name: string; fragment: Fragment; parameters: [string, string][] };

/** @internal The status and headers that a page has set. */
export interface ResponseHead {
  status?: number;
  headers: Headers;
}

/** @internal How much output is buffered for a tag that needs `heldResponse`. */
export const HELD_RESPONSE_LENGTH = 2 ** 20;

/** @internal Thrown to end a page early. It is not a failure, so tags must rethrow it. */
export class PageEnd extends Error {
  constructor(readonly location: string) {
    super("The page has ended with a redirect.");
  }
}

/** @internal The services that an `Engine` provides to the tags of a page. */
export interface PageHost {
  readonly request: Request | undefined;
  readonly fence: Fence;
  readonly tracer: Tracer;
  readonly response: ResponseHead;
  /** The names of the pages that are being rendered, outermost first. */
  readonly openPages: string[];
  /**
   * Returns a function that undoes later edits and changes to the response. Its argument is the offset at which the
   * output resumes.
   */
  savepoint(): (offset: number) => Promise<void>;
  /** Throws if a value makes a file name escape from its intended folder. `folder` is the page's folder. */
  checkName(name: Traced, folder: string): void;
  /** Returns an error if a form may not write to the file at this real path. */
  writeAccessError(path: string, name: string): XmlError | undefined;
  warn(warning: XmlError): void;
  /** Resolves a name in an expression that is not a page variable, such as a tool or `param`. */
  lookup(name: string): unknown;
  /** Whether such a name is `param`, `paramValues` or `header`. */
  isRequestData(name: string): boolean;
  /** Gives query parameters priority over posted fields of the same name, until the returned function is called. */
  preferQuery(): () => void;
  /** A field that the page has read, whose posted value passes `isUsed` and differs from the one in the query. */
  conflictingField(isUsed: (value: string) => boolean): string | undefined;
  /**
   * If the error comes from a tool (identified by key or by value) that has `catchExceptions`, logs it and returns
   * `true`.
   */
  catchesExceptions(error: XmlError, tool: unknown, key: string | undefined): boolean;
  /** Converts a value by the rules of expressions. */
  toBoolean(value: unknown): boolean;
  /** Converts an XML value to its text, and returns any other value unchanged. */
  plainValue(value: unknown): unknown;
  /** Returns the object that represents an element in expressions. */
  navigate(element: XmlElement): object;
  /** Adds parameters in front of those of the request. Returns a function that removes them again. */
  addParameters(parameters: [string, string][]): () => void;
  /** Loads a URL. Returns a page to render, or the text of any other resource. */
  import(url: Traced, origin: Origin, encoding: string | undefined, signal: AbortSignal): Promise<Imported>;
}

/** @internal For tags that exist only in page files, where there is always a host. */
export const hostOf = (page: { host?: PageHost }): PageHost => page.host as PageHost;
