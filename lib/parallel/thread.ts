// What a worker thread runs. It only ever works ahead: whatever goes wrong here is done again on the caller's thread.
import { type PlainError, toPlain, XmlError } from "../base/errors.ts";
import { type Batch, batchesOf } from "../records/batches.ts";
import { type Cut, Cutter } from "../records/cuts.ts";
import { compileSelection, type Selection } from "./selection.ts";

/** A part whose output is larger than this is not held, but read again as a stream. */
const MOST_OUTPUT = 24 * 2 ** 20;

export interface Task {
  file: string;
  selection: Selection;
  from: Cut;
  target: number;
}

export interface Outcome {
  batches: Batch[];
  /** Where it stopped, unless at the end of the file. */
  cut: Cut | undefined;
  warnings: PlainError[];
  seen: string[];
}

const encoder = new TextEncoder();

export default async function readPart({ file, selection, from, target }: Task): Promise<Outcome | undefined> {
  const { query, shape } = compileSelection(selection);
  const outcome: Outcome = { batches: [], cut: undefined, warnings: [], seen: [] };
  let size = 0;
  const grow = (bytes: number): void => {
    size += bytes;
    if (size > MOST_OUTPUT) throw new XmlError("LIMIT", "The part's output is too large to hold.");
  };
  const onWarning = (warning: XmlError): void => {
    outcome.warnings.push(toPlain(warning));
    grow(1000);
  };
  try {
    const cutter = new Cutter({ path: file, name: file }, from, query, { ...selection.options, onWarning }).aim(target);
    cutter.stream.warnsOfNoMatch = false;
    for await (const batch of batchesOf(cutter, shape)) {
      const text = encoder.encode(batch.text as string);
      outcome.batches.push({ ...batch, text });
      grow(text.length + 100 * batch.rows.length * (query.fields?.length ?? 0));
    }
    return { ...outcome, cut: cutter.cut, seen: [...cutter.stream.seen] };
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}
