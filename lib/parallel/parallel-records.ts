import { type OptionNames, warnOfMisspelledOptions } from "../base/misspelled-options.ts";
import { localPathOf } from "../input/source.ts";
import { warnOfQuery } from "../records/advice.ts";
import { type Fields, longFormOf, type RecordOf } from "../records/field-types.ts";
import type { Row } from "../records/fields.ts";
import type { PlainObject } from "../records/plain-object.ts";
import { checkPlain, type PlainOptions, type UncheckedOptions } from "../records/plain-options.ts";
import { queryOf } from "../records/query.ts";
import { openRecords, RECORD_OPTIONS, type RecordOptions } from "../records/records.ts";
import type { XmlElement } from "../tree/element.ts";
import { checkCount, oneThread, selectInParallel } from "./select.ts";

/** Options for `parallelRecords`: those of `records`, plus threading options. */
export interface ParallelOptions extends RecordOptions {
  /** The number of threads. Default: one per CPU core. */
  jobs?: number;
  /** The approximate number of bytes that a thread reads at a time. Default 2 MiB. */
  partSize?: number;
}

const OPTIONS: OptionNames<ParallelOptions> = { ...RECORD_OPTIONS, jobs: true, partSize: true };

/** Functions cannot be sent to a thread. */
function withoutFunctions(fields: Fields): Fields {
  const entries = Object.entries(fields).map(([name, field]) => {
    const { as, fields: inner, ...rest } = longFormOf(field);
    const one = { ...rest, as: typeof as === "function" ? undefined : as, fields: inner && withoutFunctions(inner) };
    return [name, Array.isArray(field) ? [one] : one];
  });
  return Object.fromEntries(entries);
}

/** Returns a function that applies to a row the `as` functions that `withoutFunctions` removed. */
function finisherOf(fields: Fields): (row: Row) => Row {
  const steps = Object.entries(fields).flatMap(([name, field]) => {
    const { as, fields: inner, key } = longFormOf(field);
    const finish = (inner ? finisherOf(inner) : as) as ((value: unknown) => unknown) | string | undefined;
    return typeof finish === "function" ? [{ name, finish, isKeyed: key !== undefined }] : [];
  });
  return (row) => {
    for (const { name, finish, isKeyed } of steps) {
      const value = row[name];
      if (isKeyed) {
        const entries = Object.entries(value as Row).map(([key, item]) => [key, item === null ? null : finish(item)]);
        row[name] = Object.fromEntries(entries);
      } else if (value !== null) row[name] = Array.isArray(value) ? value.map((item) => finish(item)) : finish(value);
    }
    return row;
  };
}

function* linesOf({ buffer, byteOffset, length }: Uint8Array): Generator<string> {
  const bytes = Buffer.from(buffer, byteOffset, length);
  for (let start = 0, end = bytes.indexOf(10); end >= 0; start = end + 1, end = bytes.indexOf(10, start)) {
    yield bytes.toString("utf8", start, end);
  }
}

/**
 * Like `records`, but reads the file on several threads. Records are yielded in the same order. Input that cannot be
 * split is read on one thread, with a `ONE_THREAD` warning. An `as` function runs on the calling thread.
 *
 * @example
 * for await (const row of parallelRecords("dump.xml", "row", { fields: { id: "@id" }, jobs: 4 })) await save(row);
 */
export function parallelRecords<const F extends Fields>(
  file: string | URL,
  path: string,
  options: ParallelOptions & { fields: F },
): AsyncIterable<RecordOf<F>>;
/**
 * Reads records as plain objects on several threads, in document order.
 *
 * @example
 * for await (const row of parallelRecords("dump.xml", "row", { plain: true })) console.log(row);
 */
export function parallelRecords<const Lists extends string = never>(
  file: string | URL,
  path: string,
  options: ParallelOptions & PlainOptions<Lists>,
): AsyncIterable<PlainObject<Lists>>;
/**
 * Without `fields` or `plain`, yields `XmlElement`s. These cannot be sent between threads, so the file is read on one
 * thread, with a `ONE_THREAD` warning.
 */
export function parallelRecords(
  file: string | URL,
  path: string,
  options?: ParallelOptions & { plain?: false; fields?: Fields },
): AsyncIterable<XmlElement>;
export function parallelRecords(
  file: string | URL,
  path: string,
  options: ParallelOptions & UncheckedOptions & { fields?: Fields } = {},
): AsyncIterable<unknown> {
  const { fields, plain, lists, jobs, partSize, resolveEntity } = options;
  warnOfMisspelledOptions(options, OPTIONS, options.onWarning);
  checkPlain(options);
  const query = queryOf(path, options);
  const { offset, limit } = query;
  checkCount("jobs", jobs ?? 1);
  checkCount("partSize", partSize ?? 1);
  const location = localPathOf(file);
  return {
    async *[Symbol.asyncIterator](): AsyncGenerator<unknown> {
      const usesThreads = location !== undefined && !resolveEntity && options.member === undefined && jobs !== 1;
      if (usesThreads && (plain || fields)) warnOfQuery(query, options.onWarning);
      if (usesThreads && plain) {
        // With JSON, threads can copy the objects straight from the input, and there is no limit on nesting depth.
        const selection = { path, plain, lists, options, output: { format: "ndjson" } } as const;
        for await (const { text } of selectInParallel([location], selection, { offset, limit }, options)) {
          for (const line of linesOf(text as Uint8Array)) {
            options.signal?.throwIfAborted();
            yield JSON.parse(line);
          }
        }
        return;
      }
      if (usesThreads && fields) {
        const finish = finisherOf(fields);
        const selection = { path, fields: withoutFunctions(fields), options, output: "rows" } as const;
        for await (const { rows } of selectInParallel([location], selection, { offset, limit }, options)) {
          for (const row of rows) {
            options.signal?.throwIfAborted();
            yield finish(row as Row);
          }
        }
        return;
      }
      const obstacle =
        !fields && !plain
          ? "elements cannot be sent between threads, so set the fields or plain option"
          : resolveEntity
            ? "resolveEntity is set"
            : options.member === undefined
              ? "it is not a local file"
              : "member is set";
      if (jobs !== 1) options.onWarning?.(oneThread(location ?? "", obstacle));
      yield* openRecords(file, path, options);
    },
  };
}
