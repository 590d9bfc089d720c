import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { baseUrlOf } from "../input/external.ts";
import { FileChunks } from "../input/file-chunks.ts";
import { currentVersion, type FileVersion } from "../input/file-version.ts";
import type { ReaderOptions } from "../input/options.ts";
import { node } from "../input/platform.ts";
import type { Query } from "./query.ts";
import { RangeReader, readProlog } from "./range-reader.ts";
import type { RecordPull } from "./record-stream.ts";

/** An element that is open at the start of a range. */
export interface XmlRangeAncestor {
  /** The element's name as written, including its prefix. */
  name: string;
  /** Its attributes, including namespace declarations. */
  attributes: Record<string, string>;
}

/**
 * A part of a file that starts and ends between records. `split` returns ranges, and `records` accepts one as its
 * source. A range is plain JSON, so it can be stored or sent to another process. See docs/scale.md for the format.
 */
export interface XmlRange {
  /** The version of the range format. */
  version: 1;
  /** The file's absolute path. Change it to read a copy. */
  file: string;
  /** The file's size in bytes. The range is rejected if the size has changed. */
  size: number;
  /** The file's modification time. If it differs, the content is compared with `sha256`. */
  modified: number;
  /** The SHA-256 hash of the whole file, in hexadecimal. */
  sha256: string;
  /** The record path that was passed to `split`. The range must be read with the same path. */
  path: string;
  /** The options that were passed to `split`. They apply when the range is read, unless you override them. */
  options: Pick<ReaderOptions, "mode" | "encoding" | "ignoreDTD" | "xmlns" | "namespaces" | "variables"> & {
    /** The location against which a relative DTD is resolved. */
    baseUrl?: string;
  };
  /** The byte offset at which the range starts. */
  start: number;
  /** The byte offset at which the range ends (exclusive). */
  end: number;
  /** The file's character encoding. */
  encoding: string;
  /** The line number at `start`, counted from 1. */
  line: number;
  /** The column at `start`, counted from 1. */
  column: number;
  /** The elements that are open at `start`, outermost first. */
  ancestors: XmlRangeAncestor[];
  /** The number of records in the file before this range. */
  before: number;
}

/** @internal */
export function isRange(source: unknown): source is XmlRange {
  return typeof source === "object" && source !== null && "version" in source && "file" in source;
}

/** @internal Hashes a file one chunk at a time. The last value yielded is the digest. */
export function* hashInSteps(file: FileVersion): Generator<string | undefined> {
  const hash = node("crypto").createHash("sha256");
  const chunks = new FileChunks(file);
  try {
    for (let chunk = chunks.next(); chunk !== null; chunk = chunks.next()) yield void hash.update(chunk as Uint8Array);
  } finally {
    chunks.close();
  }
  yield hash.digest("hex");
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

/** Validates a range, and returns the version of the file that it matches. */
function check(range: XmlRange, path: string): FileVersion {
  const invalid = (reason: string): XmlError => new XmlError("BAD_RANGE", reason, { source: String(range.file) });
  if (range.version !== 1)
    throw invalid(`This range has version ${range.version}. Upgrade pulltag, or split the file again.`);
  const isAncestor = (one: XmlRangeAncestor): boolean => typeof one?.name === "string" && Boolean(one.attributes);
  const isValid =
    typeof range.file === "string" &&
    [range.start, range.end, range.size, range.line, range.column, range.before].every(isCount) &&
    range.start <= range.end &&
    Array.isArray(range.ancestors) &&
    range.ancestors.every(isAncestor);
  if (!isValid) throw invalid("This range is incomplete or invalid. Pass it exactly as split returned it.");
  if (range.path !== path)
    throw invalid(`This range was created for the path "${range.path}". Split the file again with the path "${path}".`);
  const file = currentVersion(range.file);
  // A copy has a different modification time, so only its content distinguishes it from a changed file.
  if (file.size === range.size && (file.modified === range.modified || [...hashInSteps(file)].includes(range.sha256)))
    return file;
  throw invalid("The file has changed since this range was created. Split it again.");
}

/** @internal The subset of the options that is stored in a range. */
export function storedOptions(options: ReaderOptions): XmlRange["options"] {
  const { mode, encoding, ignoreDTD, xmlns, namespaces, variables, baseUrl } = options;
  return { mode, encoding, ignoreDTD, xmlns, namespaces, variables, baseUrl: baseUrlOf(baseUrl) };
}

/** @internal The options stored in a range, overridden by those that the caller passes. */
export function optionsFor<Options extends ReaderOptions>(range: XmlRange, given: Options): Options {
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...storedOptions(range.options ?? {}), ...Object.fromEntries(defined) } as Options;
}

/** @internal The records of one range. */
export function openRange(range: XmlRange, query: Query, options: ReaderOptions): RecordPull {
  const file = check(range, query.plan.source);
  const [lookup] = query.lookups;
  if (lookup && (range.start > 0 || range.end < range.size)) {
    const reason = `"${brief(lookup.source)}" looks back at content before the record, which a range does not include. Read the whole file instead.`;
    throw new XmlError("BAD_RANGE", reason, { source: range.file });
  }
  // The DTD may be missing next to this copy of the file, and the reader of the first range would not notice that.
  const onPrologWarning = (warning: XmlError): void =>
    warning.code === "DTD_UNREAD" ? options.onWarning?.(warning) : undefined;
  const prolog = range.start > 0 ? readProlog(file, options, onPrologWarning) : undefined;
  const cutter = new RangeReader(file, range, query, options, prolog);
  const isLast = range.end === range.size;
  cutter.stream.warnsOfNoMatch = range.start === 0 && isLast;
  return isLast ? cutter : cutter.stopAt(range.end);
}
