import type { XmlError } from "../base/errors.ts";
import type { Fence } from "../input/fence.ts";
import type { XmlElement } from "../tree/element.ts";
import type { Fragment } from "./fragment.ts";
import type { Origin } from "./tag-site.ts";
import type { Traced } from "./traced.ts";
import type { Tracer } from "./tracer.ts";

/** @internal */
export type Imported = string | { name: string; fragment: Fragment; parameters: [string, string][] };

/** @internal What a page has set of its response. */
export interface ResponseHead {
  status?: number;
  headers: Headers;
  /** Whether it has gone to the client, and so cannot change. */
  isSent: boolean;
}

/** @internal How much of a page is held back for a tag that needs `heldResponse`. */
export const HELD_RESPONSE_LENGTH = 2 ** 20;

/** @internal Thrown to end a page early. It is no failure, so a tag must let it pass. */
export class PageEnd extends Error {
  constructor(readonly location: string) {
    super("The page has ended with a redirect.");
  }
}

/** @internal What an `Engine` lends to the tags of a page. */
export interface PageHost {
  readonly request: Request | undefined;
  readonly fence: Fence;
  readonly tracer: Tracer;
  readonly response: ResponseHead;
  /** The names of the pages that are being rendered, outermost first. */
  readonly openPages: string[];
  /** Gives a function that undoes later edits and changes to the response. It takes the offset where the output resumes. */
  savepoint(): (offset: number) => Promise<void>;
  /** Throws if a value makes a file name leave its place. `folder` is that of the page. */
  checkName(name: Traced, folder: string): void;
  /** Why a form may not write the file at this real path, if it may not. */
  refusalToWrite(path: string, name: string): XmlError | undefined;
  warn(warning: XmlError): void;
  /** The value of a name in an expression that is no page variable: a tool, `param` and the like. */
  lookup(name: string): unknown;
  /** Whether such a name is `param`, `paramValues` or `header`. */
  isRequestData(name: string): boolean;
  /** Makes the query hide posted fields of the same name, until the result is called. */
  preferQuery(): () => void;
  /** A field that the page has read, whose posted value passes `isUsed` and differs from the one in the query. */
  conflictingField(isUsed: (value: string) => boolean): string | undefined;
  /** Logs an error and gives `true` if it comes from a tool, by key or by value, that has `catchExceptions`. */
  forgives(error: XmlError, tool: unknown, key: string | undefined): boolean;
  /** Converts a value by the rules of expressions. */
  toBoolean(value: unknown): boolean;
  /** The same value, with XML as its text. */
  plainValue(value: unknown): unknown;
  /** What an expression sees in place of an element. */
  navigate(element: XmlElement): object;
  /** Puts parameters before those of the request. Gives a function that removes them again. */
  addParameters(parameters: [string, string][]): () => void;
  /** A page to render, or the text of anything else. */
  import(url: Traced, origin: Origin, encoding: string | undefined, signal: AbortSignal): Promise<Imported>;
}

/** @internal For tags that exist only in page files, where there is always a host. */
export const hostOf = (page: { host?: PageHost }): PageHost => page.host as PageHost;
