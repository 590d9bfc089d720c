import { toPlain, XmlError } from "../base/errors.ts";
import { OneChunk } from "../input/chunks.ts";
import type { FileVersion } from "../input/file-version.ts";
import type { ReaderOptions } from "../input/options.ts";
import { type Batch, batchesOf } from "../output/batches.ts";
import { Parser } from "../parse/parser.ts";
import { addNames } from "../records/no-match.ts";
import { plainObjectsFor } from "../records/plain-options.ts";
import type { Query } from "../records/query.ts";
import { RangeReader, type SplitPoint } from "../records/range-reader.ts";
import { type RecordPull, RecordStream } from "../records/record-stream.ts";
import { type Findings, fieldFindingsOf, notingShapes } from "./findings.ts";
import type { CompiledSelection, Selection } from "./selection.ts";

/** The size of a shared output buffer. Only the memory pages that are written to use physical memory. */
export const SLOT_SIZE = 64 * 2 ** 20;

/** The bytes of each warm-up read, and the smallest part that is worth a warm-up. See `readPart`. */
const WARM_UP_SIZES = [6000, 6000, 20_000, 20_000];
const MIN_WARMED_PART = 2 ** 20;
let isWarm = false;

/** A byte range of a file, or several complete members of an archive. */
type Part =
  { file: FileVersion; from: SplitPoint; target: number } | { members: { name: string; bytes: Uint8Array }[] };

export type Task = Part & {
  selection: Selection;
  /** The output buffer. If a part's output does not fit, the part is abandoned and read again as a stream. */
  slot: SharedArrayBuffer;
};

export interface Outcome extends Findings {
  batch: Batch;
  /** Where it stopped, unless at the end of the file. */
  splitPoint: SplitPoint | undefined;
  seen: string[];
}

function* pullsOf(
  part: Part,
  query: Query,
  options: ReaderOptions,
): Generator<RecordPull & { splitPoint?: SplitPoint }> {
  if ("file" in part) yield new RangeReader(part.file, part.from, query, options).setTarget(part.target);
  else {
    for (const { name, bytes } of part.members) {
      const container = { progress: () => ({ bytesRead: 0, totalBytes: undefined }), readSibling: () => undefined };
      const chunks = Object.assign(new OneChunk(bytes), { name, container });
      yield new RecordStream(new Parser(chunks, { ...options, baseUrl: undefined }), query);
    }
  }
}

/**
 * Reads a part ahead of time. Returns `undefined` on any `XmlError`; the in-order read then reports that error.
 *
 * Before a thread's first large part, it reads the start of that part a few times. V8 has then seen how a part starts
 * and ends before it compiles the reading loop. Otherwise it compiles that loop three times in each thread.
 */
export async function readPart(task: Task, compiled: CompiledSelection): Promise<Outcome | undefined> {
  if (
    !isWarm &&
    "file" in task &&
    task.from.start > 0 &&
    task.target < Infinity &&
    task.target - task.from.start > MIN_WARMED_PART
  ) {
    isWarm = true;
    for (const size of WARM_UP_SIZES) await read({ ...task, target: task.from.start + size }, compiled);
  }
  return read(task, compiled);
}

async function read(task: Task, { query, shape }: CompiledSelection): Promise<Outcome | undefined> {
  const { selection, slot } = task;
  const batch: Batch = { count: 0, guarded: 0, text: "", rows: [] };
  const findings: Findings = { warnings: [] };
  const plain = plainObjectsFor(selection, notingShapes(findings));
  const output = Buffer.from(slot);
  let size = 0;
  const grow = (bytes: number): void => {
    size += bytes;
    if (size > output.length) throw new XmlError("LIMIT", "The part's output is too large to hold.");
  };
  const onWarning = (warning: XmlError): void => {
    findings.warnings.push(toPlain(warning));
    grow(1000);
  };
  try {
    const seen = new Set<string>();
    let splitPoint: SplitPoint | undefined;
    let length = 0;
    for (const pull of pullsOf(task, query, { ...selection.options, onWarning })) {
      pull.stream.warnsOfNoMatch = false;
      for await (const { count, guarded, text, rows } of batchesOf(pull, shape, plain)) {
        const separator = batch.count > 0 && typeof shape === "object" ? shape.separator : "";
        grow(separator.length + text.length + 100 * rows.length * (query.fields?.length ?? 0));
        length += output.write(separator, length);
        // `set` would copy into shared memory one byte at a time.
        if (text.length > 0) output.fill(text, length, length + text.length);
        length += text.length;
        batch.count += count;
        batch.guarded += guarded;
        for (const row of rows) batch.rows.push(row);
      }
      splitPoint = pull.splitPoint;
      addNames(seen, pull.stream.seen);
    }
    // The shape tracker is full, so it may have ignored a name that the run as a whole tracks.
    if (plain?.shapes.isFull) return undefined;
    batch.text = new Uint8Array(slot, 0, length);
    return { batch, ...findings, fields: fieldFindingsOf(query), splitPoint, seen: [...seen] };
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}
