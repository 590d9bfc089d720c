import { XmlError } from "../base/errors.ts";
import { readFailure } from "../input/chunks.ts";
import { FileChunks } from "../input/file-chunks.ts";
import type { ReaderOptions } from "../input/options.ts";
import { node } from "../input/platform.ts";
import { Parser } from "../parse/parser.ts";
import { advance, type ItemPull, pullNodes } from "../parse/pull.ts";
import { Kind, Status } from "../parse/token.ts";
import { startToken } from "../tree/replay.ts";
import type { Query } from "./query.ts";
import { RecordStream } from "./record-stream.ts";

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
  options: Pick<ReaderOptions, "mode" | "encoding" | "ignoreDTD" | "xmlns" | "namespaces" | "variables">;
  /** In bytes. `end` is not included. */
  start: number;
  end: number;
  encoding: string;
  line: number;
  column: number;
  ancestors: XmlRangeAncestor[];
}

/** @internal A point between two records, and all that reading on from it needs but for the file's own prolog. */
export type Cut = Pick<XmlRange, "start" | "line" | "column" | "ancestors">;

/** @internal */
export const FILE_START: Cut = { start: 0, line: 1, column: 1, ancestors: [] };

/** @internal */
export function isRange(source: unknown): source is XmlRange {
  return typeof source === "object" && source !== null && "version" in source && "file" in source;
}

/** @internal */
export function digestOf(file: string): string {
  const hash = node("crypto").createHash("sha256");
  const chunks = new FileChunks(file);
  try {
    for (let chunk = chunks.next(); chunk !== null; chunk = chunks.next()) hash.update(chunk as Uint8Array);
  } finally {
    chunks.close();
  }
  return hash.digest("hex");
}

/** @internal Reads a file's declaration and DTD. The parser that it gives is closed, on the root element. */
export function readProlog(file: string, options: ReaderOptions): Parser {
  const parser = new Parser(new FileChunks(file), { ...options, onWarning: undefined, onProgress: undefined });
  for (const nodes = pullNodes(parser); advance(nodes) && parser.node.kind !== Kind.Element; );
  parser.close();
  return parser;
}

/** @internal A parser that starts at a cut, as if it had read all before it. */
export function resume(chunks: FileChunks, cut: Cut, options: ReaderOptions): Parser {
  const parser = new Parser(chunks, options);
  if (cut.start === 0) return parser;
  const prolog = readProlog(chunks.location as string, options);
  const { document } = parser;
  chunks.position = document.base = document.tokenStart = cut.start;
  parser.input.assume(prolog.input.encoding as string);
  document.locator.moveTo(cut.start, cut);
  document.version = prolog.document.version;
  document.standalone = prolog.document.standalone;
  document.pristine = false;
  parser.dtd = prolog.dtd?.moveTo(document);
  parser.plant(cut.ancestors.map(({ name, attributes }) => startToken(name, attributes)).values(), false);
  return parser;
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

function check(range: XmlRange, path: string): void {
  const refuse = (reason: string): XmlError => new XmlError("BAD_RANGE", reason, { source: String(range.file) });
  if (range.version !== 1)
    throw refuse(`This range has version ${range.version}. Upgrade pulltag, or split the file again.`);
  const isAncestor = (one: XmlRangeAncestor): boolean => typeof one?.name === "string" && Boolean(one.attributes);
  const isSound =
    typeof range.file === "string" &&
    [range.start, range.end, range.size, range.line, range.column].every(isCount) &&
    range.start <= range.end &&
    Array.isArray(range.ancestors) &&
    range.ancestors.every(isAncestor);
  if (!isSound) throw refuse("This is not a whole range. Pass one just as split gave it.");
  if (range.path !== path)
    throw refuse(`This range was cut between "${range.path}" records. Split the file for "${path}".`);
  let status: { size: number; mtimeMs: number };
  try {
    status = node("fs").statSync(range.file);
  } catch (error) {
    throw readFailure(error, range.file);
  }
  // A copy has another time, and is told from a changed file by its content.
  if (status.size === range.size && (status.mtimeMs === range.modified || digestOf(range.file) === range.sha256))
    return;
  throw refuse("The file has changed since this range was cut. Split it again.");
}

/** @internal The records of one range. */
export function openRange(range: XmlRange, query: Query, options: ReaderOptions): ItemPull<RecordStream["current"]> {
  check(range, query.plan.source);
  const chunks = new FileChunks(range.file);
  const stream = new RecordStream(resume(chunks, range, options), query);
  const isLast = range.end === range.size;
  stream.warnsOfNoMatch = range.start === 0 && isLast;
  if (isLast) return stream;
  chunks.end = range.end;
  const { parser } = stream;
  return {
    parser,
    get current() {
      return stream.current;
    },
    next(): Status {
      const status = stream.next();
      if (status !== Status.Starved || chunks.position < range.end) return status;
      if (parser.isBetweenTokens && stream.isBetweenRecords) return Status.Ended;
      const reason = "This range does not end between two records. Read it with the options that it was cut with.";
      throw parser.fail(new XmlError("BAD_RANGE", reason, { source: range.file }));
    },
  };
}
