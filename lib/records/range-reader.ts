import { codeOf, XmlError } from "../base/errors.ts";
import { isWide } from "../input/encodings.ts";
import { FileChunks, type LocalFile } from "../input/file-chunks.ts";
import type { ReaderOptions } from "../input/options.ts";
import { node } from "../input/platform.ts";
import { Kind } from "../parse/kind.ts";
import { Parser } from "../parse/parser.ts";
import { advance, pullNodes } from "../parse/pull.ts";
import { Status } from "../parse/token.ts";
import type { XmlElement } from "../tree/element.ts";
import { startToken } from "../tree/replay.ts";
import { goesUp, type Row, someField } from "./fields.ts";
import type { Query } from "./query.ts";
import type { XmlRangeAncestor } from "./range.ts";
import { type RecordPull, RecordStream } from "./record-stream.ts";

/** A split point between two records, with everything needed to resume reading there except the file's prolog. */
export interface SplitPoint {
  /** The byte offset, which is directly after a `>`. */
  start: number;
  line: number;
  column: number;
  ancestors: XmlRangeAncestor[];
  /** How many characters entity expansion has added before this point. */
  added?: number;
}

/** Most prologs are shorter. The rest of a longer one is read in chunks of the usual size. */
const PROLOG_BYTES = 2048;

export const FILE_START: SplitPoint = { start: 0, line: 1, column: 1, ancestors: [] };

/** The open elements of a stream, as plain data. */
export function ancestorsOf({ ancestors }: Pick<RecordStream, "ancestors">): XmlRangeAncestor[] {
  return ancestors.map(({ name, attributes }) => ({ name, attributes: { ...attributes } }));
}

/** The ancestors without the attributes that cannot affect what these queries read. */
export function visibleParts(ancestors: XmlRangeAncestor[], queries: Query[]): XmlRangeAncestor[] {
  if (queries.some(({ plan, fields = [] }) => plan.testsAncestors || someField(fields, goesUp))) return ancestors;
  return ancestors.map(({ name, attributes }) => ({
    name,
    attributes: Object.fromEntries(Object.entries(attributes).filter(([key]) => key.startsWith("xml"))),
  }));
}

/** Reads a file's XML declaration and DTD. The returned parser is closed, and positioned on the root element. */
export function readProlog(file: LocalFile, options: ReaderOptions, onWarning?: ReaderOptions["onWarning"]): Parser {
  const chunks = new FileChunks(file);
  chunks.wantedSize = PROLOG_BYTES;
  const parser = new Parser(chunks, { ...options, onWarning, onProgress: undefined });
  for (const nodes = pullNodes(parser); advance(nodes) && parser.node.kind !== Kind.Element; );
  parser.close();
  return parser;
}

/**
 * Returns the file's encoding if reading can start in the middle of the file, and otherwise the reason why it cannot.
 */
export function checkSplittable(
  file: LocalFile,
  query: Query,
  options: ReaderOptions,
): { encoding?: string; obstacle?: string } {
  if (options.mode === "lenient" || options.mode === "html") return { obstacle: `it is read in ${options.mode} mode` };
  if (query.plan.countsPositions) return { obstacle: "the path counts positions" };
  if (query.lookups.length > 0) return { obstacle: "the path or a field looks back at content before a record" };
  if (options.limits?.bytes !== undefined && options.limits.bytes < Infinity)
    return { obstacle: "limits.bytes is set" };
  if (typeof file === "string" && node("fs").statSync(file, { throwIfNoEntry: false })?.isFile() === false)
    return { obstacle: "it is not a regular file" };
  try {
    const { encoding = "" } = readProlog(file, options).input;
    return isWide(encoding) || encoding === "iso-2022-jp"
      ? { obstacle: `it is in ${encoding.toUpperCase()}` }
      : { encoding };
  } catch (error) {
    if (codeOf(error) === "ASYNC_SOURCE") return { obstacle: "it is compressed" };
    throw error;
  }
}

/** A parser that starts at a split point, as if it had read everything before it. */
function resume(
  file: LocalFile,
  chunks: FileChunks,
  splitPoint: SplitPoint,
  options: ReaderOptions,
  prolog?: Parser,
): Parser {
  if (splitPoint.start === 0) return new Parser(chunks, options);
  const tokens = splitPoint.ancestors.map(({ name, attributes }) => startToken(name, attributes)).values();
  chunks.position = splitPoint.start;
  return new Parser(chunks, options, { prolog: prolog ?? readProlog(file, options), at: splitPoint, tokens });
}

/**
 * Reads the records from one split point to the first possible split point at or after a target offset. That point is
 * exact, because the parser has read everything up to it. Setting a new target then continues the read.
 */
export class RangeReader<T extends XmlElement | Row = XmlElement | Row> implements RecordPull<T> {
  readonly parser: Parser;
  readonly stream: RecordStream<T>;
  /** Where reading has stopped, unless that is the end of the file. */
  splitPoint: SplitPoint | undefined = undefined;
  private readonly chunks: FileChunks;
  private isFixed = false;

  /** A start after the beginning of the file needs the result of `readProlog`. By default it is read without warnings. */
  constructor(file: LocalFile, from: SplitPoint, query: Query, options: ReaderOptions, prolog?: Parser) {
    this.chunks = new FileChunks(file);
    this.parser = resume(file, this.chunks, from, options, prolog);
    this.stream = new RecordStream(this.parser, { ...query, needsAncestors: true });
    this.stream.warnsOfNoMatch = from.start === 0;
  }

  get current(): T {
    return this.stream.current;
  }

  /** Sets the byte offset at or after which reading stops. */
  setTarget(target: number): this {
    this.splitPoint = undefined;
    try {
      this.chunks.end =
        target === Infinity ? target : this.chunks.offsetAfter(">", Math.max(target - 1, this.chunks.position));
    } catch (error) {
      throw this.parser.fail(error);
    }
    return this;
  }

  /** Stops at an offset that is already known to be a split point. */
  stopAt(end: number): this {
    this.chunks.end = end;
    this.isFixed = true;
    return this;
  }

  next(): Status {
    const { chunks, parser, stream } = this;
    const status = stream.next();
    if (status !== Status.NeedsInput || chunks.position < chunks.end || parser.input.hasRest) return status;
    const open = parser.document.openElements;
    if (parser.isBetweenTokens && stream.isBetweenRecords && open.length > 0) {
      this.splitPoint = {
        start: chunks.position,
        ...parser.releaseInput(),
        ancestors: ancestorsOf(stream),
        added: parser.dtd?.growth.added,
      };
      return Status.Ended;
    }
    if (this.isFixed) {
      const reason = "This range does not end between two records. Read it with the options that were passed to split.";
      throw parser.fail(new XmlError("BAD_RANGE", reason, { source: chunks.name }));
    }
    // Inside a record, there can be no split point before its end tag.
    const record = stream.isRereading || (parser.isBetweenTokens && !stream.isBetweenRecords) ? stream.recordName : "";
    const from = /^[!-~]+$/.test(record) ? chunks.offsetAfter(`</${record}`, chunks.position) : chunks.position;
    chunks.end = from === Infinity ? from : chunks.offsetAfter(">", from);
    return status;
  }
}
