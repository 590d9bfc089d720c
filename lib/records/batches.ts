import type { ItemPull } from "../parse/pull.ts";
import { Status } from "../parse/token.ts";
import type { XmlElement } from "../tree/element.ts";
import type { Row } from "./fields.ts";
import type { Format, GuardCount } from "./formats.ts";

/** Some records in a row: as text in a format, as they are, or only counted. */
export interface Batch extends GuardCount {
  count: number;
  text: string | Uint8Array | AsyncIterable<string>;
  rows: (XmlElement | Row)[];
}

export type Shape = Format | "rows" | "count";

/** Gives the records of each piece of input together, and those before a fault before the fault. */
export async function* batchesOf(pull: ItemPull<XmlElement | Row>, shape: Shape): AsyncGenerator<Batch, void> {
  try {
    for (let status = Status.Starved; status !== Status.Ended; ) {
      const batch = { count: 0, guarded: 0, text: "", rows: [] as Batch["rows"] };
      try {
        for (status = pull.next(); status === Status.Node; status = pull.next()) {
          if (shape === "rows") batch.rows.push(pull.current);
          else if (shape !== "count")
            batch.text += (batch.count > 0 ? shape.separator : "") + shape.record(pull.current, batch);
          batch.count++;
        }
      } finally {
        if (batch.count > 0) yield batch;
      }
      const filling = status === Status.Starved && pull.parser.fillAsync();
      if (filling) await filling;
    }
  } finally {
    pull.parser.close();
  }
}

export type WriteText = (text: string | Uint8Array) => unknown;

/** Which parts of a format's frame to write. Ranges read alone leave out those that their neighbours write. */
export interface Frame {
  head: boolean;
  tail: boolean;
  /** How many records were written before. */
  before: number;
}

/**
 * Writes batches in their format, and gives the number of records. After a fault the tail is left out. The guarded
 * cells are added to `counter` as they are written, so it is also right after a fault.
 */
export async function writeBatches(
  batches: AsyncIterable<Batch>,
  shape: Shape,
  write: WriteText,
  { head, tail, before }: Frame = { head: true, tail: true, before: 0 },
  counter: GuardCount = { guarded: 0 },
): Promise<number> {
  const format: Omit<Format, "record"> = typeof shape === "string" ? { head: "", separator: "", tail: "" } : shape;
  const guardedInHead = head ? (format.guardedInHead ?? 0) : 0;
  let count = 0;
  // The head waits for the first record, so that input that cannot be opened leaves no output.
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
