import { type Batch, type Envelope, type Shape, type WriteText, writeBatches } from "../output/batches.ts";
import { writeOutputFile } from "../output/output-file.ts";
import { writeParquet } from "../output/parquet/frames.ts";
import { schemaOf } from "../output/parquet/schema.ts";
import type { Query } from "../records/query.ts";
import { type OutputFlags, outputFormatOf } from "./output-flags.ts";
import { clearProgress } from "./progress.ts";
import { note, print } from "./terminal.ts";

export function noteGuarded(count: number): void {
  if (count === 0) return;
  const cells = count === 1 ? "1 cell" : `${count} cells`;
  note(
    `note: A ' was put before ${cells} that a spreadsheet would run as a formula. To keep cells as they are, use --allow-formulas.`,
  );
}

/** Writes the records, or their number, to the file of `-o` or to standard output. */
export function writeSelection(
  batches: AsyncIterable<Batch>,
  { query, shape, frame }: { query: Query; shape: Shape; frame: Envelope },
  flags: OutputFlags,
): Promise<void> {
  const written = { guarded: 0 };
  const writeText = (write: WriteText): Promise<number> =>
    writeBatches(batches, shape, write, frame, written).finally(clearProgress);
  const produce = async (write: WriteText): Promise<void> => {
    if (typeof shape === "string") await write(`${await writeText(() => undefined)}\n`);
    else if (outputFormatOf(flags) === "parquet") await writeParquet(schemaOf(query.fields ?? []), write, writeText);
    else await writeText(write);
  };
  const noteWritten = (): void => noteGuarded(written.guarded);
  // After an error, printed records remain, but an output file is not written.
  return flags.output && flags.output !== "-"
    ? writeOutputFile(flags.output, produce).then(noteWritten)
    : produce(print).finally(noteWritten);
}
