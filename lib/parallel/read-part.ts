import { toPlain, XmlError } from "../base/errors.ts";
import type { FileVersion } from "../input/file-version.ts";
import { type Batch, batchesOf } from "../output/batches.ts";
import { type Cut, Cutter } from "../records/cuts.ts";
import { plainObjectsFor } from "../records/plain-options.ts";
import { type Findings, fieldFindingsOf, notingShapes } from "./findings.ts";
import type { compileSelection, Selection } from "./selection.ts";

export interface Task {
  file: FileVersion;
  selection: Selection;
  from: Cut;
  target: number;
  /** Where the text goes. A part whose output does not fit is given up, to be read again as a stream. */
  slot: SharedArrayBuffer;
}

export interface Outcome extends Findings {
  batch: Batch;
  /** Where it stopped, unless at the end of the file. */
  cut: Cut | undefined;
  seen: string[];
}

/** Reads a part ahead of its turn. It gives `undefined` at any fault, which the reading in turn will then meet. */
export async function readPart(
  { file, selection, from, target, slot }: Task,
  { query, shape }: ReturnType<typeof compileSelection>,
): Promise<Outcome | undefined> {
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
    const cutter = new Cutter(file, from, query, { ...selection.options, onWarning }).aim(target);
    cutter.stream.warnsOfNoMatch = false;
    let length = 0;
    for await (const { count, guarded, text, rows } of batchesOf(cutter, shape, plain)) {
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
    // It may have ignored a name that the whole run follows.
    if (plain?.shapes.isFull) return undefined;
    batch.text = new Uint8Array(slot, 0, length);
    return { batch, ...findings, fields: fieldFindingsOf(query), cut: cutter.cut, seen: [...cutter.stream.seen] };
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}
