import type { ReaderOptions, XmlSource } from "../input/options.ts";
import { Parser } from "../parse/parser.ts";
import { type ItemPull, iterate, iterateAsync } from "../parse/pull.ts";
import type { XmlElement } from "../tree/element.ts";
import { warnOfQuery } from "./advice.ts";
import type { Fields, RecordOf } from "./field-types.ts";
import type { PlainObject } from "./plain-object.ts";
import { checkPlain, type PlainOptions, plainObjectsFor, type UncheckedOptions } from "./plain-options.ts";
import { asPlainObjects } from "./plain-pull.ts";
import { queryOf } from "./query.ts";
import { isRange, openRange, optionsFor, type XmlRange } from "./range.ts";
import { type RecordPull, RecordStream } from "./record-stream.ts";

export interface RecordOptions extends ReaderOptions {
  /** How many records to pass over. */
  offset?: number;
  /** The most records to give. Reading stops there. */
  limit?: number;
}

/** Use `for await` with any source, or `for` with text, bytes and local files. Leaving the loop closes the source. */
export interface Records<T> extends Iterable<T>, AsyncIterable<T> {}

/** Checks the call, and gives a function that starts one reading. */
function recordOpener(
  source: XmlSource | XmlRange,
  path: string,
  given: RecordOptions & { fields?: Fields },
): () => RecordPull {
  if (!isRange(source)) {
    const query = queryOf(path, given);
    warnOfQuery(query, given.onWarning);
    return () => new RecordStream(new Parser(source, given), query);
  }
  const options = optionsFor(source, given);
  const query = queryOf(path, options);
  warnOfQuery(query, options.onWarning);
  return () => openRange(source, query, options);
}

/**
 * The elements that a path selects, one at a time and in constant memory: each as an `XmlElement`, with `plain` as an
 * ordinary object, or with `fields` as an object of the values that you name.
 *
 * @example
 * for await (const book of records("books.xml", "book", { plain: true, lists: ["tag"] })) console.log(book["@id"]);
 * @example
 * const fields = { id: "@id", tags: ["tag"], price: { path: "price", as: "number" } } as const;
 * for await (const book of records("books.xml.gz", "book[price > 10]", { fields })) await save(book);
 */
export function records<const F extends Fields>(
  source: XmlSource | XmlRange,
  path: string,
  options: RecordOptions & { fields: F },
): Records<RecordOf<F>>;
export function records<const Lists extends string = never>(
  source: XmlSource | XmlRange,
  path: string,
  options: RecordOptions & PlainOptions<Lists>,
): Records<PlainObject<Lists>>;
export function records(
  source: XmlSource | XmlRange,
  path: string,
  options?: RecordOptions & { plain?: false },
): Records<XmlElement>;
export function records(
  source: XmlSource | XmlRange,
  path: string,
  options: RecordOptions & UncheckedOptions & { fields?: Fields } = {},
): Records<unknown> {
  checkPlain(options);
  const openRecords = recordOpener(source, path, options);
  const open = (): ItemPull<unknown> => {
    const plain = plainObjectsFor(options, { onWarning: options.onWarning });
    return plain ? asPlainObjects(openRecords(), plain) : openRecords();
  };
  // The first is made now, so that a wrong call fails where it stands. A file is opened only at the first read.
  const first = isRange(source) ? [] : [open()];
  return {
    [Symbol.iterator]: () => iterate(first.pop() ?? open()),
    [Symbol.asyncIterator]: () => iterateAsync(first.pop() ?? open()),
  };
}
