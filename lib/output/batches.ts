import { ignore } from "../base/maybe-promise.ts";
import { NO_BYTES } from "../input/chunks.ts";
import { usesFastPath } from "../input/options.ts";
import { sharedModule } from "../parse/fast/module.ts";
import { Address } from "../parse/fast/wasm/layout.ts";
import { Status } from "../parse/token.ts";
import type { Row } from "../records/fields.ts";
import type { PlainObjects } from "../records/plain-object.ts";
import type { RecordPull } from "../records/record-stream.ts";
import type { XmlElement } from "../tree/element.ts";
import type { Format, GuardCount } from "./formats.ts";
import type { RowWriter } from "./rows/row-writer.ts";

/** Consecutive records: as formatted text, as objects, or only as a count. */
export interface Batch extends GuardCount {
  count: number;
  text: string | Uint8Array | AsyncIterable<Uint8Array>;
  rows: (XmlElement | Row)[];
}

export type Shape = Format | "rows" | "count";

/** A batch is yielded when it reaches this many bytes or rows, and before waiting for input. */
const BATCH_BYTES = 256 * 1024;
const BATCH_ROWS = 256;

/** A writer that is not in use. A new one for each of many small documents would cost more than reading them. */
const spareWriters = new WeakMap<Format, RowWriter>();

/**
 * Yields records in batches. Records that precede an error are yielded before it is thrown. A batch is valid until the
 * next one is requested. With `plain`, elements are written as plain objects.
 */
export async function* batchesOf(
  pull: RecordPull,
  shape: Shape,
  plain?: PlainObjects,
): AsyncGenerator<Batch & { text: Uint8Array }, void> {
  const { parser, stream } = pull;
  const format = typeof shape === "string" ? undefined : shape;
  const writer = format && (spareWriters.get(format) ?? (await format.rowWriter()));
  if (format) spareWriters.delete(format);
  const module =
    format?.copier && !stream.query.fields && usesFastPath(parser.document.options) ? sharedModule() : null;
  if (module) stream.copy = format?.copier?.(module, plain);
  if (writer) stream.sink = writer;
  parser.input.prefersLargePieces = shape !== "rows" && (module !== null || stream.query.fields !== undefined);

  /** Takes what the WebAssembly has written. Its buffer is shared, so this must be done before any `await`. */
  function collect(): void {
    const length = module?.wasm.takeOutput() ?? 0;
    if (module && length > 0) writer?.output.addBytes(module.memory.subarray(Address.Output, Address.Output + length));
  }

  /** Adds records until the available input is consumed. */
  function gather(batch: Batch): Status {
    for (; ; batch.count++) {
      const status = pull.next();
      if (status !== Status.Node) return status;
      if (shape === "rows") batch.rows.push(pull.current);
      else if (format && !stream.isWritten) {
        collect();
        const record = plain?.of(pull.current as XmlElement, parser.document.sourceName) ?? pull.current;
        writer?.output.addText(format.record(record));
      }
    }
  }

  try {
    for (let status = Status.NeedsInput; status !== Status.Ended; ) {
      const batch: Batch = { count: 0, guarded: 0, text: "", rows: [] };
      let filling: Promise<void> | undefined;
      let isLast = true;
      if (writer) writer.output.length = writer.guarded = 0;
      try {
        while (!filling && (writer?.output.length ?? 0) < BATCH_BYTES && batch.rows.length < BATCH_ROWS) {
          status = gather(batch);
          collect();
          if (status === Status.Ended) break;
          filling = parser.fillAsync();
        }
        filling?.catch(ignore);
        isLast = status === Status.Ended;
      } finally {
        collect();
        writer?.dropOpenRow();
        if (isLast) writer?.flush?.();
        const text = writer?.output.content.subarray(format?.separator.length) ?? NO_BYTES;
        if (batch.count > 0 || text.length > 0) yield { ...batch, guarded: writer?.guarded ?? 0, text };
      }
      // If this fails, the next read throws the same error, and the rows that were held back are flushed.
      await filling?.catch(ignore);
    }
    if (format && writer) spareWriters.set(format, writer);
  } finally {
    parser.close();
  }
}

export type WriteText = (text: string | Uint8Array) => unknown;

/** Whether to write a format's head and tail. A range that is read alone omits those that other ranges write. */
export interface Envelope {
  head: boolean;
  tail: boolean;
  /** How many records were written before. */
  before: number;
}

/**
 * Writes batches in their format, and returns the number of records. After an error the tail is not written. Cells
 * changed by the formula guard are added to `counter` as they are written, so it is correct after an error too.
 */
export async function writeBatches(
  batches: AsyncIterable<Batch>,
  shape: Shape,
  write: WriteText,
  { head, tail, before }: Envelope = { head: true, tail: true, before: 0 },
  counter: GuardCount = { guarded: 0 },
): Promise<number> {
  const format: Pick<Format, "head" | "separator" | "tail" | "guardedInHead"> =
    typeof shape === "string" ? { head: "", separator: "", tail: "" } : shape;
  const guardedInHead = head ? (format.guardedInHead ?? 0) : 0;
  let count = 0;
  // The head is written with the first record, so that there is no output if the input cannot be opened.
  let lead = (head ? format.head : "") + (before > 0 ? format.separator : "");
  for await (const { text, count: added, guarded } of batches) {
    if (lead !== "") await write(lead);
    if (typeof text === "string" || text instanceof Uint8Array) await write(text);
    else for await (const more of text) await write(more);
    lead = format.separator;
    counter.guarded += guarded + (count === 0 ? guardedInHead : 0);
    count += added;
  }
  await write((count === 0 && head ? format.head : "") + (tail ? format.tail : ""));
  if (count === 0) counter.guarded += guardedInHead;
  return count;
}
