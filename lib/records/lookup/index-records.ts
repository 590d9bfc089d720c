import { XmlError } from "../../base/errors.ts";
import { type OptionNames, warnOfMisspelledOptions } from "../../base/misspelled-options.ts";
import {
  closeVersion,
  currentVersion,
  type FileVersion,
  isSameVersion,
  type OpenVersion,
  openVersion,
} from "../../input/file-version.ts";
import type { ReaderOptions } from "../../input/options.ts";
import { localPathOf } from "../../input/source.ts";
import type { XmlElement } from "../../tree/element.ts";
import { warnOfQuery } from "../advice.ts";
import type { Field, Fields, RecordOf } from "../field-types.ts";
import type { PlainObject } from "../plain-object.ts";
import { checkPlain, type PlainOptions, plainObjectsFor, type UncheckedOptions } from "../plain-options.ts";
import { asPlainObjects } from "../plain-pull.ts";
import { queryOf } from "../query.ts";
import { RECORD_OPTIONS, type RecordOptions } from "../records.ts";
import { cannotIndex, FileIndex, type IndexPlan } from "./file-index.ts";
import { seededHash } from "./key-table.ts";

interface IndexOptions extends ReaderOptions {
  /** The field that `get` and `getAll` look for. A list gives a record several keys. Without it, there is only `slice`. */
  key?: Field;
}

type GivenOptions = IndexOptions & RecordOptions & UncheckedOptions & { fields?: Fields };

const OPTIONS: OptionNames<GivenOptions> = { ...RECORD_OPTIONS, key: true };
const BLOCK_BYTES = 8 * 1024;
/** How often a call starts again because the file was changed in place while the call read it. */
const MAX_TRIES = 3;

/** The result of `indexRecords`. If the file has changed, a call first indexes it again. */
export class RecordIndex<T> {
  #size = 0;
  #latest: { version: FileVersion; index: Promise<FileIndex> } | undefined;
  readonly #path: string;
  readonly #plan: IndexPlan;

  /** @internal */
  constructor(path: string, plan: IndexPlan) {
    this.#path = path;
    this.#plan = plan;
  }

  /** The number of records, when the file was last indexed. */
  get size(): number {
    return this.#size;
  }

  /** Returns the first record with exactly this key, or `null`. A missing key, such as an absent parameter, has none. */
  async get(key: string | number | null | undefined): Promise<T | null> {
    return (await this.#find(key, 1))[0] ?? null;
  }

  /** Returns all records with exactly this key, in document order. */
  getAll(key: string | number | null | undefined): Promise<T[]> {
    return this.#find(key, Infinity);
  }

  /** Returns records by their position in the document. The arguments are those of an array's `slice`. */
  slice(start = 0, end = Infinity): Promise<T[]> {
    return this.#read((index, file) => {
      const position = (given: number): number => {
        const whole = Math.trunc(given) || 0;
        return whole < 0 ? Math.max(0, index.size + whole) : Math.min(whole, index.size);
      };
      return index.slice(file, position(start), position(end));
    });
  }

  async #find(key: unknown, limit: number): Promise<T[]> {
    if (this.#plan.keyQuery.fields?.length === 0)
      throw new XmlError("BAD_CALL", "This index has no keys. Pass the option key to indexRecords, or use slice().");
    return key === null || key === undefined ? [] : this.#read((index, file) => index.find(file, String(key), limit));
  }

  /** The file stays open during the call, so the answer is from one version even if another replaces it. */
  async #read(answer: (index: FileIndex, file: OpenVersion) => Promise<unknown[]>): Promise<T[]> {
    for (let tries = 1; ; tries++) {
      const file = openVersion(this.#path);
      if (!file) throw cannotIndex(this.#path, "it is not a regular file");
      try {
        return (await answer(await this.#indexOf(file), file)) as T[];
      } catch (error) {
        const wasChanged =
          error instanceof XmlError && error.code === "IO" && !isSameVersion(file, currentVersion(this.#path));
        if (!wasChanged || tries === MAX_TRIES) throw error;
      } finally {
        closeVersion(file);
      }
    }
  }

  /** A failure is kept too, until the file changes again. */
  #indexOf(file: OpenVersion): Promise<FileIndex> {
    if (this.#latest && isSameVersion(this.#latest.version, file)) return this.#latest.index;
    const index = FileIndex.of(file, this.#plan).then((built) => {
      if (this.#latest?.index === index) this.#size = built.size;
      return built;
    });
    this.#latest = { version: file, index };
    return index;
  }
}

/** @internal */
export function indexPlanOf(path: string, options: GivenOptions): IndexPlan {
  const { key, offset, limit, onWarning } = options;
  warnOfMisspelledOptions(options, OPTIONS, onWarning);
  checkPlain(options);
  if (offset !== undefined || limit !== undefined)
    throw new XmlError("BAD_CALL", "indexRecords accepts no offset or limit. Use the slice() of its result.");
  const query = queryOf(path, options);
  const keyQuery = queryOf(path, { ...options, fields: key === undefined ? {} : { key } });
  if (keyQuery.fields?.some(({ fields, keyed, as }) => fields || keyed || (as as string) === "element"))
    throw new XmlError("BAD_CALL", 'The key must be a value or a list of values, such as "@id" or ["alias"].');
  const [lookup] = [...query.lookups, ...keyQuery.lookups];
  if (lookup) throw cannotIndex("", `"${lookup.source}" looks back at content before a record`);
  warnOfQuery(query, onWarning);
  const plain = plainObjectsFor(options, {});
  const itemsOf: IndexPlan["itemsOf"] = (pull) => (plain ? asPlainObjects(pull, plain) : pull);
  return { query, keyQuery, options, itemsOf, hash: seededHash(), blockBytes: BLOCK_BYTES };
}

/**
 * Reads a local file once, so that single records can then be read from it by key or by position. It keeps only
 * positions and hashes, so the file can be larger than memory. The records are those of `records` with these options.
 *
 * @example
 * const books = await indexRecords("books.xml", "book", { key: "@id", fields: { title: "title" } });
 * const title = (await books.get("b2"))?.title;
 */
export function indexRecords<const F extends Fields>(
  file: string | URL,
  path: string,
  options: IndexOptions & { fields: F },
): Promise<RecordIndex<RecordOf<F>>>;
/** Indexes a local file whose records are read as plain objects. */
export function indexRecords<const Lists extends string = never>(
  file: string | URL,
  path: string,
  options: IndexOptions & PlainOptions<Lists>,
): Promise<RecordIndex<PlainObject<Lists>>>;
/** Indexes a local file whose records are read as `XmlElement`s. */
export function indexRecords(
  file: string | URL,
  path: string,
  options?: IndexOptions & { plain?: false; fields?: Fields },
): Promise<RecordIndex<XmlElement>>;
export async function indexRecords(
  file: string | URL,
  path: string,
  options: GivenOptions = {},
): Promise<RecordIndex<unknown>> {
  const plan = indexPlanOf(path, options);
  const location = localPathOf(file);
  if (location === undefined) throw cannotIndex("", "it is not a local file");
  const index = new RecordIndex(location, plan);
  await index.slice(0, 0);
  return index;
}
