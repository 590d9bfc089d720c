import { XmlError } from "../base/errors.ts";
import type { Limits } from "../base/limits.ts";
import type { OptionNames } from "../base/misspelled-options.ts";
import { suggest } from "../base/nearest.ts";

/**
 * Where XML comes from. A bare string is always a path or URL; XML text goes in `{ xmlString }`.
 * A Node `Readable` counts as an async iterable.
 */
export type XmlSource =
  | string
  | URL
  | Uint8Array
  | Blob
  | Response
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>
  | { xmlString: string };

export const MODES = ["strict", "normal", "lenient", "html"] as const;

export interface ReaderOptions {
  /**
   * `"strict"`: every well-formedness error is fatal. `"normal"` (default): slips that have one reading are
   * warnings. `"lenient"`: repairs broken XML, with a warning for each repair. `"html"`: reads HTML.
   */
  mode?: (typeof MODES)[number];
  /** Gets each warning. */
  onWarning?: (warning: XmlError) => void;
  /** Overrides the detected encoding. */
  encoding?: string;
  /** In an archive, a glob for the files to read. Only `records` takes more than one. */
  member?: string;
  /** @internal A server must not start programs or large decoders for what a page names. */
  readsOnlyGzip?: boolean;
  /** @internal Is told of a way to read faster. */
  onAdvice?: (advice: string) => void;
  /** Leaves the external DTD unread. The internal subset always applies. */
  ignoreDTD?: boolean;
  /**
   * Gives the bytes of an external DTD or entity, or `null`. Without it only `.dtd`, `.ent` and `.mod` files in or
   * below the document's folder are read, and no external general entity.
   */
  resolveEntity?: (systemId: string, baseUrl: string | undefined) => Uint8Array | null;
  /** Where a stream or string counts as lying, for its DTD: a URL, or the path of a file or folder. */
  baseUrl?: string | URL;
  /** `false` turns namespace processing off. */
  xmlns?: boolean;
  /** Binds prefixes to URIs, in paths. */
  namespaces?: Readonly<Record<string, string>>;
  /** Values for `$name`, in paths. */
  variables?: Readonly<Record<string, string | number | boolean>>;
  limits?: Partial<Limits>;
  /** `false` leaves every node to saxes, or in the lenient and html modes to htmlparser2. The results are the same. */
  fastPath?: boolean;
  signal?: AbortSignal;
  /** Called for each chunk. For a compressed source both figures count compressed bytes. */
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

/** @internal Lets the specs run both ways without passing the option everywhere. */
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
  throw new XmlError("BAD_CALL", `There is no mode "${mode}". ${suggest(String(mode), MODES)}`);
}
