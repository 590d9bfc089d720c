import { type OptionNames, warnOfMisspelledOptions } from "../base/misspelled-options.ts";
import type { ReaderOptions, XmlSource } from "../input/options.ts";
import { READER_OPTIONS } from "../input/options.ts";
import { openSource } from "../input/source.ts";
import { advanceAsync, type ItemPull, iterate } from "../parse/pull.ts";
import type { XmlElement } from "../tree/element.ts";
import { warnOfQuery } from "./advice.ts";
import { MemberStreams } from "./all-members.ts";
import type { Fields, RecordOf } from "./field-types.ts";
import type { PlainObject } from "./plain-object.ts";
import { checkPlain, type PlainOptions, plainObjectsFor, type UncheckedOptions } from "./plain-options.ts";
import { asPlainObjects } from "./plain-pull.ts";
import { queryOf } from "./query.ts";
import { isRange, openRange, optionsFor, type XmlRange } from "./range.ts";
import type { RecordPull } from "./record-stream.ts";

/** The options of `records`, in addition to those of `XmlReader`. */
export interface RecordOptions extends ReaderOptions {
  /** The number of records to skip. The default is 0. */
  offset?: number;
  /** The maximum number of records to return. Reading stops when it is reached. By default there is no limit. */
  limit?: number;
}

/** @internal */
export const RECORD_OPTIONS: OptionNames<RecordOptions & UncheckedOptions> = {
  ...READER_OPTIONS,
  offset: true,
  limit: true,
  fields: true,
  plain: true,
  lists: true,
};

/**
 * The result of `records`. Use `for await` with any source, or a synchronous `for` with text, bytes and local files.
 * Leaving the loop closes the source.
 */
export interface Records<T> extends Iterable<T>, AsyncIterable<T> {}

/** One pass over a source or a range. */
type Reading = Pick<MemberStreams, "advance" | "close"> & { readonly current: RecordPull };

/** Validates the arguments, and returns a function that starts one pass. */
function recordOpener(
  source: XmlSource | XmlRange,
  path: string,
  given: RecordOptions & { fields?: Fields },
): () => Reading {
  const options = isRange(source) ? optionsFor(source, given) : given;
  const query = queryOf(path, options);
  warnOfQuery(query, options.onWarning);
  if (!isRange(source)) return () => new MemberStreams(openSource(source), query, options);
  return () => {
    const current = openRange(source, query, options);
    return { current, advance: async () => false, close: () => current.parser.close() };
  };
}

/**
 * Yields the items of each stream in order. A nested generator for each stream would cost two more promises per record.
 */
async function* iterateAll(
  reading: Reading,
  itemsOf: (pull: RecordPull) => ItemPull<unknown>,
): AsyncGenerator<unknown> {
  try {
    do {
      const pull = itemsOf(reading.current);
      for (let more = advanceAsync(pull); more === true || (await more); more = advanceAsync(pull)) yield pull.current;
    } while (await reading.advance());
  } finally {
    reading.close();
  }
}

/**
 * Streams the elements that a path selects, one at a time and in constant memory. Each record is an object with the
 * values that you name in `fields`.
 *
 * @example
 * const fields = { id: "@id", tags: ["tag"], price: { path: "price", as: "number" } } as const;
 * for await (const book of records("books.xml.gz", "book[price > 10]", { fields })) await save(book);
 */
export function records<const F extends Fields>(
  source: XmlSource | XmlRange,
  path: string,
  options: RecordOptions & {
    /** The values to read from each record, by property name. Paths are relative to the record. */
    fields: F;
  },
): Records<RecordOf<F>>;
/**
 * Streams the elements that a path selects, one at a time and in constant memory. Each record is a plain object, with
 * attributes under `@name` and child elements under their names.
 *
 * @example
 * for await (const book of records("books.xml", "book", { plain: true, lists: ["tag"] })) console.log(book["@id"]);
 */
export function records<const Lists extends string = never>(
  source: XmlSource | XmlRange,
  path: string,
  options: RecordOptions & PlainOptions<Lists>,
): Records<PlainObject<Lists>>;
/**
 * Streams the elements that a path selects, one at a time and in constant memory. Each record is an `XmlElement`. To
 * get objects instead, pass `fields` or `plain: true`.
 *
 * @example
 * for await (const book of records("books.xml", "book")) console.log(book.attr("id"), book.find("title")?.text);
 */
export function records(
  source: XmlSource | XmlRange,
  path: string,
  options?: RecordOptions & {
    /** Set this to `true` to get plain objects instead of `XmlElement`s. */
    plain?: false;
    /** The values to read from each record. Write `as const` after an object that is declared separately. */
    fields?: Fields;
  },
): Records<XmlElement>;
export function records(
  source: XmlSource | XmlRange,
  path: string,
  options: RecordOptions & UncheckedOptions & { fields?: Fields } = {},
): Records<unknown> {
  warnOfMisspelledOptions(options, RECORD_OPTIONS, options.onWarning);
  checkPlain(options);
  return openRecords(source, path, options);
}

/** @internal `records`, for a caller that has checked the options. */
export function openRecords(
  source: XmlSource | XmlRange,
  path: string,
  options: RecordOptions & UncheckedOptions & { fields?: Fields },
): Records<unknown> {
  const open = recordOpener(source, path, options);
  const newConverter = (): ((pull: RecordPull) => ItemPull<unknown>) => {
    const plain = plainObjectsFor(options, { onWarning: options.onWarning });
    return (pull) => (plain ? asPlainObjects(pull, plain) : pull);
  };
  // The first pass is created now, so that invalid arguments throw at the call. A file is opened only at the first
  // read.
  const first = isRange(source) ? [] : [open()];
  return {
    [Symbol.iterator]: () => iterate(newConverter()((first.pop() ?? open()).current)),
    [Symbol.asyncIterator]: () => iterateAll(first.pop() ?? open(), newConverter()),
  };
}
