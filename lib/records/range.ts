import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { baseUrlOf } from "../input/external.ts";
import { FileChunks } from "../input/file-chunks.ts";
import { currentVersion, type FileVersion } from "../input/file-version.ts";
import type { ReaderOptions } from "../input/options.ts";
import { node } from "../input/platform.ts";
import { Cutter } from "./cuts.ts";
import type { Query } from "./query.ts";
import type { RecordPull } from "./record-stream.ts";

/** An element that is open at a point in a file, with the attributes that declare its namespaces among the rest. */
export interface XmlRangeAncestor {
  name: string;
  attributes: Record<string, string>;
}

/** A stretch of a file between two records, from `split`. It is plain JSON; docs/scale.md has the format. */
export interface XmlRange {
  version: 1;
  /** The file's absolute path. Change it to read a copy. */
  file: string;
  size: number;
  modified: number;
  sha256: string;
  /** The path and the options that it was cut with. */
  path: string;
  options: Pick<ReaderOptions, "mode" | "encoding" | "ignoreDTD" | "xmlns" | "namespaces" | "variables"> & {
    baseUrl?: string;
  };
  /** In bytes. `end` is not included. */
  start: number;
  end: number;
  encoding: string;
  line: number;
  column: number;
  ancestors: XmlRangeAncestor[];
  /** How many records lie before it. */
  before: number;
}

/** @internal */
export function isRange(source: unknown): source is XmlRange {
  return typeof source === "object" && source !== null && "version" in source && "file" in source;
}

/** @internal Hashes a file piece by piece. The last value is the digest. */
export function* digesting(file: FileVersion): Generator<string | undefined> {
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

/** Returns the version of the file that the range was found to fit. */
function check(range: XmlRange, path: string): FileVersion {
  const refuse = (reason: string): XmlError => new XmlError("BAD_RANGE", reason, { source: String(range.file) });
  if (range.version !== 1)
    throw refuse(`This range has version ${range.version}. Upgrade pulltag, or split the file again.`);
  const isAncestor = (one: XmlRangeAncestor): boolean => typeof one?.name === "string" && Boolean(one.attributes);
  const isSound =
    typeof range.file === "string" &&
    [range.start, range.end, range.size, range.line, range.column, range.before].every(isCount) &&
    range.start <= range.end &&
    Array.isArray(range.ancestors) &&
    range.ancestors.every(isAncestor);
  if (!isSound) throw refuse("This is not a whole range. Pass one just as split gave it.");
  if (range.path !== path)
    throw refuse(`This range was cut between "${range.path}" records. Split the file for "${path}".`);
  const file = currentVersion(range.file);
  // A copy has another time, and is told from a changed file by its content.
  if (file.size === range.size && (file.modified === range.modified || [...digesting(file)].includes(range.sha256)))
    return file;
  throw refuse("The file has changed since this range was cut. Split it again.");
}

/** @internal Those of some options that a range keeps. */
export function keptOptions(options: ReaderOptions): XmlRange["options"] {
  const { mode, encoding, ignoreDTD, xmlns, namespaces, variables, baseUrl } = options;
  return { mode, encoding, ignoreDTD, xmlns, namespaces, variables, baseUrl: baseUrlOf(baseUrl) };
}

/** @internal The options that a range was cut with, under those that the caller gives. */
export function optionsFor<Options extends ReaderOptions>(range: XmlRange, given: Options): Options {
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...keptOptions(range.options ?? {}), ...Object.fromEntries(defined) } as Options;
}

/** @internal The records of one range. */
export function openRange(range: XmlRange, query: Query, options: ReaderOptions): RecordPull {
  const file = check(range, query.plan.source);
  const [lookup] = query.lookups;
  if (lookup && (range.start > 0 || range.end < range.size)) {
    const reason = `"${brief(lookup.source)}" looks back at what came before a record, which a range does not hold. Read the whole file.`;
    throw new XmlError("BAD_RANGE", reason, { source: range.file });
  }
  // The DTD may be missing beside this copy of the file, which whoever reads the first range would not see.
  const cutter = new Cutter(file, range, query, options, (warning) => {
    if (warning.code === "DTD_UNREAD") options.onWarning?.(warning);
  });
  const isLast = range.end === range.size;
  cutter.stream.warnsOfNoMatch = range.start === 0 && isLast;
  return isLast ? cutter : cutter.stopAt(range.end);
}
