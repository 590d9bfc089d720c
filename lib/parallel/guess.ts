import { FileChunks, type LocalFile } from "../input/file-chunks.ts";
import type { ReaderOptions } from "../input/options.ts";
import { isTag } from "../parse/kind.ts";
import { Parser } from "../parse/parser.ts";
import { Status } from "../parse/token.ts";
import type { Query } from "../records/query.ts";
import type { XmlRangeAncestor } from "../records/range.ts";
import { ancestorsOf, visibleParts } from "../records/range-reader.ts";
import { RecordStream } from "../records/record-stream.ts";

/** How many bytes are searched for the first record, and for the next record after a target split point. */
const SEARCH_BYTES = 2 ** 20;

export interface Sample {
  /** The first record's name as written, and its ancestor elements. */
  name: string;
  ancestors: XmlRangeAncestor[];
}

/** Samples the start of a file. The result only improves guesses, and does not affect correctness. */
export function sampleOf(file: LocalFile, query: Query, options: ReaderOptions): Sample {
  const chunks = new FileChunks(file);
  const parser = new Parser(chunks, options);
  const stream = new RecordStream(parser, { ...query, fields: [], needsAncestors: true });
  let isFound = false;
  try {
    for (
      let status = stream.next();
      status !== Status.Ended && chunks.position < SEARCH_BYTES;
      status = stream.next()
    ) {
      isFound = status === Status.Node;
      if (isFound) break;
      parser.fill();
    }
  } catch {
    // The actual read reports the same error in order.
  }
  parser.close();
  const isOnRecord = isFound && !query.plan.needsContent && isTag(parser.node.kind);
  const name = isOnRecord ? parser.node.name.text : (query.plan.names.at(-1) ?? "*");
  return { name, ancestors: ancestorsOf(stream) };
}

/** A likely split point at or after `from`: right after the tag that precedes the next start tag with that name. */
export function guessCut(file: LocalFile, name: string, from: number): number {
  const chunks = new FileChunks(file);
  const start = new RegExp(`>[^<>]*<${/^[\w:.-]+$/.test(name) ? `${name.replaceAll(".", "\\.")}[\\s/>]` : "[^/!?]"}`);
  try {
    for (let size = 16 * 1024; ; size *= 8) {
      const window = Buffer.allocUnsafe(size);
      const text = window.toString("latin1", 0, chunks.readAt(from, window));
      const at = text.search(start);
      if (at >= 0 || size >= SEARCH_BYTES || text.length < size) return from + (at >= 0 ? at : text.indexOf(">")) + 1;
    }
  } finally {
    chunks.close();
  }
}

/**
 * Whether a part gives the same result with either list of ancestors. Attributes that the query cannot see are ignored.
 */
export function readsAlike(guessed: XmlRangeAncestor[], real: XmlRangeAncestor[], query: Query): boolean {
  return JSON.stringify(visibleParts(guessed, [query])) === JSON.stringify(visibleParts(real, [query]));
}
