import type { XmlError } from "../base/errors.ts";
import type { Fence } from "../input/fence.ts";
import type { Fragment } from "../render/fragment.ts";
import type { PageState } from "../render/page.ts";
import type { Origin } from "../render/tag-site.ts";
import type { Traced, Tracer } from "./tracer.ts";

export type Imported = string | { name: string; fragment: Fragment; parameters: [string, string][] };

/** The status and headers that a page has set. */
export interface ResponseHead {
  status?: number;
  headers: Headers;
}

/** The services that an `Engine` provides to the tags of a page. */
export interface PageHost {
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
  /** Gives query parameters priority over posted fields of the same name, until the returned function is called. */
  preferQuery(): () => void;
  /** A field that the page has read, whose posted value passes `isUsed` and differs from the one in the query. */
  conflictingField(isUsed: (value: string) => boolean): string | undefined;
  /** Adds parameters in front of those of the request. Returns a function that removes them again. */
  addParameters(parameters: [string, string][]): () => void;
  /** Loads a URL. Returns a page to render, or the text of any other resource. */
  import(url: Traced, origin: Origin, encoding: string | undefined, signal: AbortSignal): Promise<Imported>;
}

/** For tags that exist only in page files, where there is always a host. */
export const hostOf = (page: PageState): PageHost => page.host as PageHost;

/** For tags that code can call too. */
export const optionalHostOf = (page: PageState): PageHost | undefined => page.host as PageHost | undefined;
