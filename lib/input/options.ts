import { XmlError } from "../base/errors.ts";
import type { Limits } from "../base/limits.ts";
import type { OptionNames } from "../base/misspelled-options.ts";
import { suggest } from "../base/nearest.ts";

/**
 * The input to read. A string is always a path or URL. Pass XML text as `{ xmlString }`. A Node `Readable` is accepted
 * as an async iterable.
 *
 * @example
 * new XmlReader("feed.xml");
 * new XmlReader(await fetch("https://example.com/feed.xml"));
 * new XmlReader({ xmlString: "<feed/>" });
 */
export type XmlSource =
  | string
  | URL
  | Uint8Array
  | Blob
  | Response
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>
  | {
      /** The XML document as text. Its declared encoding is ignored. */
      xmlString: string;
    };

export const MODES = ["strict", "normal", "lenient", "html"] as const;

/**
 * Options for reading XML, shared by `XmlReader`, `records` and the other functions that read a source.
 *
 * @example
 * new XmlReader("feed.xml", { mode: "lenient", onWarning: (warning) => console.warn(warning.message) });
 */
export interface ReaderOptions {
  /**
   * How malformed input is handled.
   *
   * - `"strict"`: every well-formedness error is fatal.
   * - `"normal"` (default): errors that have only one possible interpretation are warnings.
   * - `"lenient"`: repairs malformed XML, with a warning for each repair.
   * - `"html"`: reads HTML.
   */
  mode?: (typeof MODES)[number];
  /** Called with each warning. Without it, warnings about the input are dropped. */
  onWarning?: (warning: XmlError) => void;
  /** Overrides the detected encoding, for example `"windows-1252"`. */
  encoding?: string;
  /** A glob, such as `"*.xml"`, that selects the files to read in an archive. Only `records` reads more than one. */
  member?: string;
  /** @internal A server must not start programs or large decoders for a file that a page refers to. */
  readsOnlyGzip?: boolean;
  /** @internal Called with a hint on how to read faster. */
  onAdvice?: (advice: string) => void;
  /** Does not read the external DTD. The internal subset always applies. */
  ignoreDTD?: boolean;
  /**
   * Returns the bytes of an external DTD or entity, or `null` if it is unavailable. It must be synchronous. Without it,
   * only `.dtd`, `.ent` and `.mod` files in or below the document's folder are read, and external general entities are
   * not read.
   */
  resolveEntity?: (systemId: string, baseUrl: string | undefined) => Uint8Array | null;
  /** The location against which a relative DTD of a stream or string is resolved: a URL, or a file or folder path. */
  baseUrl?: string | URL;
  /** Set to `false` to turn off namespace processing. Default: `true`. */
  xmlns?: boolean;
  /** Maps the prefixes used in paths to namespace URIs. */
  namespaces?: Readonly<Record<string, string>>;
  /** The values of `$name` variables in paths. */
  variables?: Readonly<Record<string, string | number | boolean>>;
  /** Overrides the default {@link Limits} on depth, size and entity expansion. */
  limits?: Partial<Limits>;
  /**
   * Set to `false` to parse every node with saxes, or with htmlparser2 in the lenient and html modes. This is slower,
   * and the results are the same. Default: `true`.
   */
  fastPath?: boolean;
  /** Cancels reading. After an abort, the source is closed and reading throws the signal's reason. */
  signal?: AbortSignal;
  /**
   * Called for each chunk. For a compressed source, both numbers count compressed bytes. `totalBytes` is `undefined` if
   * the size is unknown.
   */
  onProgress?: (progress: { bytesRead: number; totalBytes: number | undefined }) => void;
}

/** @internal */
export const READER_OPTIONS: OptionNames<ReaderOptions> = {
  mode: true,
  onWarning: true,
  encoding: true,
  member: true,
  readsOnlyGzip: true,
  onAdvice: true,
  ignoreDTD: true,
  resolveEntity: true,
  baseUrl: true,
  xmlns: true,
  namespaces: true,
  variables: true,
  limits: true,
  fastPath: true,
  signal: true,
  onProgress: true,
};

let fastPathByDefault = true;

/** @internal Lets the specs run with and without the fast path, without passing the option everywhere. */
export function setFastPathByDefault(isOn: boolean): void {
  fastPathByDefault = isOn;
}

/** @internal */
export const usesFastPath = ({ fastPath }: ReaderOptions): boolean => fastPath ?? fastPathByDefault;

export function checkReaderOptions({ mode, signal, member }: ReaderOptions): void {
  if (member !== undefined && typeof member !== "string")
    throw new XmlError("BAD_CALL", 'member must be a glob, such as "*.xml".');
  if (signal && typeof signal.addEventListener !== "function")
    throw new XmlError("BAD_CALL", "signal must be an AbortSignal, such as controller.signal.");
  if (mode === undefined || (MODES as readonly string[]).includes(mode)) return;
  throw new XmlError("BAD_CALL", `Unknown mode "${mode}". ${suggest(String(mode), MODES)}`);
}
