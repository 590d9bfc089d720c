import { LRUCache } from "lru-cache";
import { XmlError } from "../base/errors.ts";
import { after, ignore, isPromise, type MaybePromise } from "../base/maybe-promise.ts";
import type { ToolContext } from "./toolbox.ts";

/** The results of a search, as kept between a visitor's requests. */
export interface StoredResults<Item = unknown, Criteria = unknown> {
  /** The criteria that produced the results. */
  criteria: Criteria;
  /** All the results, in order. */
  list: readonly Item[];
}

/** The maximum number of results read from an async iterable, and also the maximum cached for all visitors together. */
const MAX_RESULTS = 1_000_000;

/** A session stores only a key into this cache, so that the least recently used results can be evicted. */
const resultCache = new LRUCache<object, StoredResults>({
  maxSize: MAX_RESULTS,
  sizeCalculation: ({ list }) => Math.min(list.length + 100, MAX_RESULTS),
});

function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return Object.is(a, b);
  if (a.constructor !== b.constructor) return false;
  if (a instanceof Date || a instanceof RegExp || a instanceof URL)
    return a instanceof Date ? +a === +b : `${a}` === `${b}`;
  const partsOf = (value: object): unknown[] =>
    Symbol.iterator in value ? [...(value as unknown[])] : Object.entries(value);
  const [left, right] = [partsOf(a), partsOf(b)];
  // An object without enumerable properties may have private state, so it is compared by identity.
  const isOpaque = left.length === 0 && !(Symbol.iterator in a) && a.constructor !== Object;
  return isOpaque ? a === b : left.length === right.length && left.every((part, at) => isSame(part, right[at]));
}

async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) {
    if (list.push(item) <= MAX_RESULTS) continue;
    throw new XmlError("LIMIT", `The query returns more than ${MAX_RESULTS} results. Narrow it, or use XmlSearchTool.`);
  }
  return list;
}

/**
 * A base class for paginated searches. A subclass reads the criteria from the request in `setup`, and finds the results
 * in `executeQuery`. Results are cached per session, so moving to another page does not run the query again.
 *
 * @example
 * class BookSearch extends AbstractSearchTool<string, string> {
 *   setup(request: Request) {
 *     const parameters = new URL(request.url).searchParams;
 *     this.setCriteria(parameters.get("find"));
 *     this.setIndex(Number(parameters.get("index")));
 *   }
 *   protected executeQuery(text: string) {
 *     return titles.filter((title) => title.includes(text));
 *   }
 * }
 */
export abstract class AbstractSearchTool<Item = unknown, Criteria = unknown> {
  /** The default page size. */
  static readonly DEFAULT_ITEMS_PER_PAGE = 10;
  /** The default number of page links that `getSlip` returns. */
  static readonly DEFAULT_SLIP_SIZE = 20;
  /** The prefix of the session keys under which results are stored. */
  static readonly STORED_RESULTS_KEY = "pulltag.results";
  /** Only request scope is allowed, because the tool stores one request's criteria and page. */
  static readonly validScopes: readonly string[] = ["request"];

  #session: Map<string, unknown> | undefined;
  #key = this.constructor.name;
  #criteria: Criteria | null = null;
  #results: MaybePromise<readonly Item[]> | undefined;
  #index = 0;
  #itemsPerPage = AbstractSearchTool.DEFAULT_ITEMS_PER_PAGE;
  #slipSize = AbstractSearchTool.DEFAULT_SLIP_SIZE;

  /** Implement this to set the criteria, the index and the page size from the request. */
  abstract setup(request: Request): void | Promise<void>;

  /** Implement this to return all results for the criteria. An async iterable may yield at most 1,000,000. */
  protected abstract executeQuery(criteria: Criteria): readonly Item[] | Promise<readonly Item[]> | AsyncIterable<Item>;

  /** Calls `setup`, then runs the query and waits for it. A `Toolbox` calls this automatically. */
  async init({ request, session }: ToolContext = {}): Promise<void> {
    this.#session = session;
    if (request) await this.setup(request);
    await this.#retrieve();
  }

  /** Called by the toolbox with the tool's key, which keeps the results of two tools of the same class separate. */
  setKey(key: string): void {
    this.#key = key;
  }

  /** Clears the criteria, and resets the index and the page size to their defaults. */
  reset(): void {
    this.setCriteria(null);
    this.#index = 0;
    this.#itemsPerPage = AbstractSearchTool.DEFAULT_ITEMS_PER_PAGE;
  }

  /** Sets what to search for. With `null`, no query runs and there are no results. */
  setCriteria(criteria: Criteria | null): void {
    this.#criteria = criteria ?? null;
    this.#results = undefined;
  }

  /** Sets the zero-based index of the first result on the page. An invalid value becomes 0. */
  setIndex(index: number): void {
    this.#index = atLeast(0, index, 0);
  }

  /** Sets the page size. A value below 1 restores the default of 10. */
  setItemsPerPage(itemsPerPage: number): void {
    this.#itemsPerPage = atLeast(1, itemsPerPage, AbstractSearchTool.DEFAULT_ITEMS_PER_PAGE);
  }

  /** Sets the maximum number of page links that `getSlip` returns. A value below 2 restores the default of 20. */
  setSlipSize(slipSize: number): void {
    this.#slipSize = atLeast(2, slipSize, AbstractSearchTool.DEFAULT_SLIP_SIZE);
  }

  /** The current criteria, or `null` if there are none. */
  getCriteria(): Criteria | null {
    return this.#criteria;
  }

  /** The zero-based index of the first result on the page. */
  getIndex(): number {
    return this.#index;
  }

  /** The page size. */
  getItemsPerPage(): number {
    return this.#itemsPerPage;
  }

  /** The maximum number of page links that `getSlip` returns. */
  getSlipSize(): number {
    return this.#slipSize;
  }

  /** All results. Throws if the query is asynchronous and `init` has not finished. */
  getResults(): readonly Item[] {
    const results = this.#retrieve();
    if (!isPromise(results)) return results;
    results.catch(ignore);
    throw new XmlError("BAD_CALL", "The query has not finished. Call await tool.init() first.");
  }

  /** The number of results. */
  getTotal(): number {
    return this.getResults().length;
  }

  /** Whether there is at least one result. */
  hasResults(): boolean {
    return this.getTotal() > 0;
  }

  /**
   * The results on the current page, or `null` if there are no results. If the index is past the end, only the last
   * result.
   */
  getPage(): readonly Item[] | null {
    const start = Math.min(this.#index, this.getTotal() - 1);
    return start < 0 ? null : this.getResults().slice(start, this.#index + this.#itemsPerPage);
  }

  /** The index at which the next page starts, or `null` on the last page. */
  getNextIndex(): number | null {
    const next = this.#index + this.#itemsPerPage;
    return next < this.getTotal() ? next : null;
  }

  /** The index at which the previous page starts, or `null` on the first page. */
  getPrevIndex(): number | null {
    return this.#index > 0 ? Math.max(0, Math.min(this.#index, this.getTotal()) - this.#itemsPerPage) : null;
  }

  /** The number of pages. */
  getPagesAvailable(): number {
    return Math.ceil(this.getTotal() / this.#itemsPerPage);
  }

  /**
   * The one-based number of the page that contains an index (by default the current one), or `null` without results.
   */
  getPageNumber(index: number = this.#index): number | null {
    return this.hasResults() ? 1 + Math.floor(index / this.#itemsPerPage) : null;
  }

  /** The range of results on the current page, such as "11 - 20 of 42". */
  getPageDescription(): string {
    const total = this.getTotal();
    if (this.#index + 1 >= total) return `${total} of ${total}`;
    return `${this.#index + 1} - ${Math.min(this.#index + this.#itemsPerPage, total)} of ${total}`;
  }

  /** The starting index of each page near the current one, for pagination links. Empty if there is only one page. */
  getSlip(): number[] {
    const pages = this.getPagesAvailable();
    if (pages <= 1) return [];
    const length = Math.min(this.#slipSize, pages);
    const centred = (this.getPageNumber() as number) - 1 - Math.floor(this.#slipSize / 2);
    const first = Math.max(0, Math.min(centred, pages - length));
    return Array.from({ length }, (_, at) => (first + at) * this.#itemsPerPage);
  }

  /** The session that was passed to `init`, if any. */
  protected getSession(): Map<string, unknown> | undefined {
    return this.#session;
  }

  /** Returns the cached results. Override this and `setStoredResults` to cache them elsewhere, or not at all. */
  protected getStoredResults(): StoredResults<Item, Criteria> | null {
    const ticket = this.#session?.get(this.#sessionKey()) as object | undefined;
    return ((ticket && resultCache.get(ticket)) ?? null) as StoredResults<Item, Criteria> | null;
  }

  /** Caches the results for the current session. Without a session it does nothing. */
  protected setStoredResults(results: StoredResults<Item, Criteria>): void {
    if (!this.#session) return;
    const ticket = this.#session.get(this.#sessionKey()) ?? {};
    this.#session.set(this.#sessionKey(), ticket);
    resultCache.set(ticket, results);
  }

  #sessionKey(): string {
    return `${AbstractSearchTool.STORED_RESULTS_KEY}.${this.#key}`;
  }

  #retrieve(): MaybePromise<readonly Item[]> {
    const criteria = this.#criteria;
    if (criteria === null) return [];
    if (this.#results) return this.#results;
    const stored = this.getStoredResults();
    if (stored && isSame(stored.criteria, criteria)) {
      this.#results = stored.list;
      return stored.list;
    }
    const found = after<unknown, readonly Item[]>(this.executeQuery(criteria), (answer) =>
      Array.isArray(answer) ? answer : answer ? collect(answer as AsyncIterable<Item>) : [],
    );
    this.#results = after(found, (list) => {
      this.setStoredResults({ criteria, list });
      if (this.#criteria === criteria) this.#results = list;
      return list;
    });
    return this.#results;
  }
}

function atLeast(least: number, given: unknown, fallback: number): number {
  const number = Math.trunc(Number(given));
  return Number.isSafeInteger(number) && number >= least ? number : fallback;
}
