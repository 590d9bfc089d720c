import type { Document } from "../input/documents.ts";
import { type Batch, batchesOf } from "../output/batches.ts";
import type { MemberThreads } from "../parallel/members.ts";
import { advanceWindow, compileSelection, type Selection, type Window } from "../parallel/selection.ts";
import { Parser } from "../parse/parser.ts";
import { warnOfFields } from "../records/advice.ts";
import { addNames, noMatch } from "../records/no-match.ts";
import { plainObjectsFor } from "../records/plain-options.ts";
import { RecordStream } from "../records/record-stream.ts";
import { documentsAndEnd, documentsIn } from "./documents.ts";
import { sourceOf } from "./flags.ts";
import type { FileTally } from "./tally.ts";
import { warn } from "./terminal.ts";

export interface ReadSettings {
  window: Window;
  jobs: number;
  /** Set to read through a queue. */
  queueing: { redis: string; queue?: string; parts?: number } | undefined;
  /** Set to continue after a file fails. */
  tally: FileTally | undefined;
}

/** Reads each document as a stream. With `memberThreads`, small members of archives go to other threads. */
export async function* readInOrder(
  files: string[],
  selection: Selection,
  { window, tally }: ReadSettings,
  memberThreads?: MemberThreads,
): AsyncGenerator<Batch> {
  const { query, shape } = compileSelection(selection);
  const plain = plainObjectsFor(selection, { onWarning: warn });
  let hasRecords = false;
  /** The results for the current FILE argument. */
  let found = { matched: 0, seen: new Set<string>(), hasFailed: false };

  function noteRead(matched: number, seen: Iterable<string>): void {
    hasRecords ||= matched > window.offset;
    advanceWindow(window, matched);
    found.matched += matched;
    addNames(found.seen, seen);
  }

  function onError(error: unknown): void {
    if (!tally) throw error;
    tally.onError(error);
    found.hasFailed = true;
  }

  async function* read({ chunks, options }: Document): AsyncGenerator<Batch> {
    const stream = new RecordStream(new Parser(chunks, options), { ...query, ...window });
    stream.warnsOfNoMatch = false;
    try {
      yield* batchesOf(stream, shape, plain);
      tally?.onRead();
    } catch (error) {
      onError(error);
    }
    noteRead(stream.matched, stream.seen);
  }

  const host = { query, plain, window, read, noteRead, onRead: tally?.onRead };
  const nameOf = (file: string): string => (file === "-" ? "standard input" : sourceOf(file).name);
  try {
    for (const file of files) {
      if (window.limit === 0) return;
      found = { matched: 0, seen: new Set(), hasFailed: false };
      if (memberThreads)
        yield* memberThreads.batchesOf(documentsAndEnd(file, selection.options, tally && onError), host);
      else {
        for await (const document of documentsIn(file, selection.options, tally && onError)) {
          yield* read(document);
          if (window.limit === 0) return;
        }
      }
      if (found.matched === 0 && !found.hasFailed) warn(noMatch(query.plan, found.seen, nameOf(file)));
    }
  } finally {
    await memberThreads?.close();
  }
  if (hasRecords && window.limit > 0) warnOfFields(query, files.length === 1 ? nameOf(files[0]) : "", warn);
}
