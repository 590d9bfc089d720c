import { FileChunks, type LocalFile } from "../input/file-chunks.ts";
import type { ReaderOptions } from "../input/options.ts";
import { isTag } from "../parse/kind.ts";
import { Parser } from "../parse/parser.ts";
import { Status } from "../parse/token.ts";
import { ancestorsOf } from "../records/cuts.ts";
import { goesUp, someField } from "../records/fields.ts";
import type { Query } from "../records/query.ts";
import type { XmlRangeAncestor } from "../records/range.ts";
import { RecordStream } from "../records/record-stream.ts";

/** How far into a file the first record is looked for, and how far past a nominal cut the next one. */
const REACH = 2 ** 20;

export interface Sample {
  /** The first record's name as written, and what is open around it. */
  name: string;
  ancestors: XmlRangeAncestor[];
}

/** Looks at the head of a file. What it finds only makes guesses better. */
export function sampleOf(file: LocalFile, query: Query, options: ReaderOptions): Sample {
  const chunks = new FileChunks(file);
  const parser = new Parser(chunks, options);
  const stream = new RecordStream(parser, { ...query, fields: [], needsAncestors: true });
  let isFound = false;
  try {
    for (let status = stream.next(); status !== Status.Ended && chunks.position < REACH; status = stream.next()) {
      isFound = status === Status.Node;
      if (isFound) break;
      parser.fill();
    }
  } catch {
    // The true reading will meet the same fault, in its turn.
  }
  parser.close();
  const isOnRecord = isFound && !query.plan.needsContent && isTag(parser.node.kind);
  const name = isOnRecord ? parser.node.name.text : (query.plan.names.at(-1) ?? "*");
  return { name, ancestors: ancestorsOf(stream) };
}

/** A likely cut at or after `from`: right after the tag before the next start tag of that name. */
export function guessCut(file: LocalFile, name: string, from: number): number {
  const chunks = new FileChunks(file);
  const start = new RegExp(`>[^<>]*<${/^[\w:.-]+$/.test(name) ? `${name.replaceAll(".", "\\.")}[\\s/>]` : "[^/!?]"}`);
  try {
    for (let size = 16 * 1024; ; size *= 8) {
      const window = Buffer.allocUnsafe(size);
      const text = window.toString("latin1", 0, chunks.readAt(from, window));
      const at = text.search(start);
      if (at >= 0 || size >= REACH || text.length < size) return from + (at >= 0 ? at : text.indexOf(">")) + 1;
    }
  } finally {
    chunks.close();
  }
}

/** Whether a part reads the same under both lists. Attributes count only as far as the query can see them. */
export function readsAlike(guessed: XmlRangeAncestor[], real: XmlRangeAncestor[], query: Query): boolean {
  const seesAll = query.plan.testsAncestors || someField(query.fields ?? [], goesUp);
  const telling = ({ name, attributes }: XmlRangeAncestor): unknown => [
    name,
    Object.entries(attributes).filter(([key]) => seesAll || key.startsWith("xml")),
  ];
  return JSON.stringify(guessed.map(telling)) === JSON.stringify(real.map(telling));
}
