import { ignore } from "../base/maybe-promise.ts";
import { usesFastPath } from "../input/options.ts";
import { sharedModule } from "../parse/fast/module.ts";
import { Status } from "../parse/token.ts";
import type { Row } from "../records/fields.ts";
import type { PlainObjects } from "../records/plain-object.ts";
import type { RecordPull } from "../records/record-stream.ts";
import type { XmlElement } from "../tree/element.ts";
import { BatchBytes } from "./batch-bytes.ts";
import { copierFor } from "./copying/copier.ts";
import type { Format, FormatSyntax, GuardCount } from "./formats.ts";

/** Consecutive records: as formatted text, as objects, or only as a count. */
export interface Batch extends GuardCount {
  count: number;
  text: string | Uint8Array | AsyncIterable<string>;
  rows: (XmlElement | Row)[];
}

export type Shape = Format | "rows" | "count";

/** A batch is yielded when it reaches this many bytes or rows, and before waiting for input. */
const BATCH_BYTES = 256 * 1024;
const BATCH_ROWS = 256;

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
  const module = format && usesFastPath(parser.document.options) ? sharedModule() : null;
  const bytes = new BatchBytes(module);
  if (module && format) stream.copier = copierFor(module, format, stream.query.fields, plain);
  parser.input.prefersLargePieces = stream.copier !== undefined || shape === "count";

  const currentRecord = (): XmlElement | Row =>
    plain?.of(pull.current as XmlElement, parser.document.sourceName) ?? pull.current;

  /** Adds records until the available input is consumed. */
  function gather(batch: Batch): Status {
    for (let wasCopied = false; ; batch.count++) {
      const status = pull.next();
      if (status !== Status.Node) return status;
      if (shape === "rows") batch.rows.push(pull.current);
      else if (format && !stream.isCopied) {
        if (wasCopied) bytes.collect();
        bytes.addText(format.separator + format.record(currentRecord(), batch));
      }
      wasCopied = stream.isCopied;
    }
  }

  try {
    for (let status = Status.NeedsInput; status !== Status.Ended; ) {
      const batch: Batch = { count: 0, guarded: 0, text: "", rows: [] };
      let filling: Promise<void> | undefined;
      try {
        while (!filling && bytes.length < BATCH_BYTES && batch.rows.length < BATCH_ROWS) {
          status = gather(batch);
          bytes.collect();
          if (status === Status.Ended) break;
          filling = parser.fillAsync();
        }
        filling?.catch(ignore);
      } finally {
        if (batch.count > 0) yield { ...batch, text: bytes.take().subarray(format?.separator.length) };
      }
      await filling;
    }
  } finally {
    parser.close();
    bytes.release();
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
  const format: Omit<FormatSyntax, "record"> =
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
