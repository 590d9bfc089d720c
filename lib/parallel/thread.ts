// What a worker thread runs. It only ever works ahead: whatever goes wrong here is done again on the caller's thread.
import { parentPort } from "node:worker_threads";
import { type PlainError, toPlain, XmlError } from "../base/errors.ts";
import type { FileVersion } from "../input/file-version.ts";
import { type Batch, batchesOf } from "../output/batches.ts";
import { type Cut, Cutter } from "../records/cuts.ts";
import { compileSelection, type Selection } from "./selection.ts";

export interface Task {
  file: FileVersion;
  selection: Selection;
  from: Cut;
  target: number;
  /** Where the text goes. A part whose output does not fit is given up, to be read again as a stream. */
  slot: SharedArrayBuffer;
}

export interface Outcome {
  batch: Batch;
  /** Where it stopped, unless at the end of the file. */
  cut: Cut | undefined;
  warnings: PlainError[];
  seen: string[];
}

export interface Reply {
  isReply: true;
  outcome: Outcome | undefined;
}

async function readPart({ file, selection, from, target, slot }: Task): Promise<Outcome | undefined> {
  const { query, shape } = compileSelection(selection);
  const batch: Batch = { count: 0, guarded: 0, text: "", rows: [] };
  const warnings: PlainError[] = [];
  const output = Buffer.from(slot);
  let size = 0;
  const grow = (bytes: number): void => {
    size += bytes;
    if (size > output.length) throw new XmlError("LIMIT", "The part's output is too large to hold.");
  };
  const onWarning = (warning: XmlError): void => {
    warnings.push(toPlain(warning));
    grow(1000);
  };
  try {
    const cutter = new Cutter(file, from, query, { ...selection.options, onWarning }).aim(target);
    cutter.stream.warnsOfNoMatch = false;
    let length = 0;
    for await (const { count, guarded, text, rows } of batchesOf(cutter, shape)) {
      const separator = batch.count > 0 && typeof shape === "object" ? shape.separator : "";
      grow(separator.length + text.length + 100 * rows.length * (query.fields?.length ?? 0));
      length += output.write(separator, length);
      output.set(text, length);
      length += text.length;
      batch.count += count;
      batch.guarded += guarded;
      for (const row of rows) batch.rows.push(row);
    }
    batch.text = new Uint8Array(slot, 0, length);
    return { batch, warnings, cut: cutter.cut, seen: [...cutter.stream.seen] };
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}

parentPort?.on("message", async (task: Task) => {
  try {
    parentPort?.postMessage({ isReply: true, outcome: await readPart(task) } satisfies Reply);
  } catch (error) {
    // The pool waits for a reply or an exit, so the thread must end even where rejections are only logged.
    parentPort?.close();
    throw error;
  }
});
