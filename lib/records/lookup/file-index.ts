import { XmlError } from "../../base/errors.ts";
import { yieldToEventLoop } from "../../base/event-loop.ts";
import type { OpenVersion } from "../../input/file-version.ts";
import type { ReaderOptions } from "../../input/options.ts";
import type { Parser } from "../../parse/parser.ts";
import { advanceAsync, type ItemPull, iterate } from "../../parse/pull.ts";
import type { Row } from "../fields.ts";
import type { Query } from "../query.ts";
import {
  checkSplittable,
  FILE_START,
  RangeReader,
  readProlog,
  type SplitPoint,
  visibleParts,
} from "../range-reader.ts";
import type { RecordPull } from "../record-stream.ts";
import { type Block, Blocks } from "./blocks.ts";
import { type Hash, KeyTable } from "./key-table.ts";

/** What to index and to return. It is the same for every version of the file. */
export interface IndexPlan {
  query: Query;
  /** The same path with the key as its only field, or with no fields if there is no key. */
  keyQuery: Query;
  options: ReaderOptions;
  itemsOf(pull: RecordPull): ItemPull<unknown>;
  hash: Hash;
  /** A lookup parses about this many bytes. Smaller blocks would make indexing slower. */
  blockBytes: number;
}

const keysOf = ({ key }: Row): unknown[] => (Array.isArray(key) ? key : [key]);
const isKey = (key: unknown): boolean => key !== null && key !== undefined;

/** The index of one version of a file. Each method must be given that version, open. */
export class FileIndex {
  private readonly blocks = new Blocks();
  private readonly keys: KeyTable;
  /** Warnings and progress are reported only while the file is indexed. */
  private readonly quiet: ReaderOptions;
  private prolog: Parser | undefined = undefined;

  private constructor(private readonly plan: IndexPlan) {
    this.keys = new KeyTable(plan.hash);
    this.quiet = { ...plan.options, onWarning: undefined, onProgress: undefined, signal: undefined };
  }

  static async of(file: OpenVersion, plan: IndexPlan): Promise<FileIndex> {
    const index = new FileIndex(plan);
    const { obstacle } = checkSplittable(file, plan.query, index.quiet);
    if (obstacle) throw cannotIndex(file.path, obstacle);
    await index.build(file);
    return index;
  }

  get size(): number {
    return this.blocks.size;
  }

  /** The first `limit` records that have this key. */
  async find(file: OpenVersion, key: string, limit: number): Promise<unknown[]> {
    const found: unknown[] = [];
    const candidates = this.keys.candidates(key);
    for (let next = candidates.next(); !next.done && found.length < limit; ) {
      const block = this.blocks.find(next.value);
      const numbers: number[] = [];
      for (; !next.done && next.value < block.next && found.length + numbers.length < limit; next = candidates.next())
        numbers.push(next.value);
      const keys = this.pick(file, block, numbers, this.plan.keyQuery, (pull) => pull) as Row[];
      const matches = numbers.filter((_, at) => keysOf(keys[at]).some((one) => isKey(one) && String(one) === key));
      for (const record of this.pick(file, block, matches, this.plan.query, this.plan.itemsOf)) found.push(record);
      await yieldToEventLoop();
    }
    return found;
  }

  async slice(file: OpenVersion, start: number, end: number): Promise<unknown[]> {
    const found: unknown[] = [];
    while (start + found.length < end) {
      const first = start + found.length;
      const block = this.blocks.find(first);
      const pull = this.open(file, block, this.plan.query, first, Math.min(end, block.next) - first);
      for (const record of iterate(this.plan.itemsOf(pull))) found.push(record);
      if (start + found.length < Math.min(end, block.next)) throw changedInPlace(file.path);
      await yieldToEventLoop();
    }
    return found;
  }

  private async build(file: OpenVersion): Promise<void> {
    const { blocks, keys } = this;
    const { query, keyQuery, options, blockBytes } = this.plan;
    const reader = new RangeReader<Row>(file, FILE_START, keyQuery, options);
    try {
      for (let from: SplitPoint | undefined = FILE_START; from; from = reader.splitPoint) {
        let count = 0;
        reader.setTarget(from.start + blockBytes);
        for (let more = advanceAsync(reader); more === true || (await more); more = advanceAsync(reader), count++) {
          for (const key of keysOf(reader.current)) if (isKey(key)) keys.add(String(key), blocks.size + count);
        }
        const ancestors = visibleParts(from.ancestors, [query, keyQuery]);
        blocks.add({ ...from, ancestors }, reader.splitPoint?.start ?? Infinity, count);
      }
    } finally {
      reader.parser.close();
    }
    blocks.trim();
    await keys.link();
    this.prolog = readProlog(file, this.quiet);
  }

  /** Reads the records of a block that have these numbers. No other record's fields are converted. */
  private pick(
    file: OpenVersion,
    block: Block,
    numbers: number[],
    query: Query,
    itemsOf: IndexPlan["itemsOf"],
  ): unknown[] {
    if (numbers.length === 0) return [];
    const pull = this.open(file, block, query, numbers[0], Infinity);
    const records: unknown[] = [];
    for (const record of iterate(itemsOf(pull))) {
      if (records.push(record) === numbers.length) return records;
      pull.stream.offset = numbers[records.length] - block.first;
    }
    throw changedInPlace(file.path);
  }

  /** The result must be read without waiting, because all readers share the DTD of `prolog`. */
  private open(file: OpenVersion, block: Block, query: Query, first: number, limit: number): RecordPull {
    const window = { ...query, offset: first - block.first, limit };
    const reader = new RangeReader(file, block.from, window, this.quiet, this.prolog);
    return block.end === Infinity ? reader : reader.stopAt(block.end);
  }
}

export const cannotIndex = (source: string, obstacle: string): XmlError =>
  new XmlError("BAD_CALL", `This file cannot be indexed: ${obstacle}.`, { source });

const changedInPlace = (source: string): XmlError =>
  new XmlError("IO", "The file has other content than when it was indexed, but the same size and time.", { source });
