import { LRUCache } from "lru-cache";
import { XmlError } from "../base/errors.ts";
import { after, ignore, isPromise, type MaybePromise } from "../base/maybe-promise.ts";
import type { ToolContext } from "./toolbox.ts";

export interface StoredResults<Item = unknown, Criteria = unknown> {
  criteria: Criteria;
  list: readonly Item[];
}

/** The most results that are taken from an async iterable, and that are kept for all visitors together. */
const MOST_RESULTS = 1_000_000;

/** A session holds only a ticket, so that results can be dropped, the least recently used first. */
const kept = new LRUCache<object, StoredResults>({
  maxSize: MOST_RESULTS,
  sizeCalculation: ({ list }) => Math.min(list.length + 100, MOST_RESULTS),
});

function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return Object.is(a, b);
  if (a.constructor !== b.constructor) return false;
  if (a instanceof Date || a instanceof RegExp || a instanceof URL)
    return a instanceof Date ? +a === +b : `${a}` === `${b}`;
  const partsOf = (value: object): unknown[] =>
    Symbol.iterator in value ? [...(value as unknown[])] : Object.entries(value);
  const [left, right] = [partsOf(a), partsOf(b)];
  // An object that shows nothing of itself may hold anything.
  const isOpaque = left.length === 0 && !(Symbol.iterator in a) && a.constructor !== Object;
  return isOpaque ? a === b : left.length === right.length && left.every((part, at) => isSame(part, right[at]));
}

async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) {
    if (list.push(item) <= MOST_RESULTS) continue;
    throw new XmlError("LIMIT", `The query gives more than ${MOST_RESULTS} results. Narrow it, or use XmlSearchTool.`);
  }
  return list;
}

/**
 * Searches and pages. A subclass takes the criteria from the request in `setup`, and finds the results in
 * `executeQuery`. They are kept for the visitor, so turning a page runs no query.
 */
export abstract class AbstractSearchTool<Item = unknown, Criteria = unknown> {
  static readonly DEFAULT_ITEMS_PER_PAGE = 10;
  static readonly DEFAULT_SLIP_SIZE = 20;
  static readonly STORED_RESULTS_KEY = "pulltag.results";
  /** It holds one request's criteria and page. */
  static readonly validScopes: readonly string[] = ["request"];

  #session: Map<string, unknown> | undefined;
  #key = this.constructor.name;
  #criteria: Criteria | null = null;
  #results: MaybePromise<readonly Item[]> | undefined;
  #index = 0;
  #itemsPerPage = AbstractSearchTool.DEFAULT_ITEMS_PER_PAGE;
  #slipSize = AbstractSearchTool.DEFAULT_SLIP_SIZE;

  /** Sets the criteria, the index and the page's size from the request. */
  abstract setup(request: Request): void | Promise<void>;

  protected abstract executeQuery(criteria: Criteria): readonly Item[] | Promise<readonly Item[]> | AsyncIterable<Item>;

  /** Calls `setup` and settles the query. */
  async init({ request, session }: ToolContext = {}): Promise<void> {
    this.#session = session;
    if (request) await this.setup(request);
    await this.#retrieve();
  }

  /** The toolbox gives a tool its key, which keeps the results of two tools of one class apart. */
  setKey(key: string): void {
    this.#key = key;
  }

  reset(): void {
    this.setCriteria(null);
    this.#index = 0;
    this.#itemsPerPage = AbstractSearchTool.DEFAULT_ITEMS_PER_PAGE;
  }

  /** With `null` there is no query and there are no results. */
  setCriteria(criteria: Criteria | null): void {
    this.#criteria = criteria ?? null;
    this.#results = undefined;
  }

  /** Counted from 0. */
  setIndex(index: number): void {
    this.#index = atLeast(0, index, 0);
  }

  setItemsPerPage(itemsPerPage: number): void {
    this.#itemsPerPage = atLeast(1, itemsPerPage, AbstractSearchTool.DEFAULT_ITEMS_PER_PAGE);
  }

  setSlipSize(slipSize: number): void {
    this.#slipSize = atLeast(2, slipSize, AbstractSearchTool.DEFAULT_SLIP_SIZE);
  }

  getCriteria(): Criteria | null {
    return this.#criteria;
  }

  getIndex(): number {
    return this.#index;
  }

  getItemsPerPage(): number {
    return this.#itemsPerPage;
  }

  getSlipSize(): number {
    return this.#slipSize;
  }

  getResults(): readonly Item[] {
    const results = this.#retrieve();
    if (!isPromise(results)) return results;
    results.catch(ignore);
    throw new XmlError("BAD_CALL", "The query has yet to settle. Call await tool.init() first.");
  }

  /** The number of results. */
  getTotal(): number {
    return this.getResults().length;
  }

  hasResults(): boolean {
    return this.getTotal() > 0;
  }

  /** The results from the index on; past the end, the last one; `null` if there are none. */
  getPage(): readonly Item[] | null {
    const start = Math.min(this.#index, this.getTotal() - 1);
    return start < 0 ? null : this.getResults().slice(start, this.#index + this.#itemsPerPage);
  }

  getNextIndex(): number | null {
    const next = this.#index + this.#itemsPerPage;
    return next < this.getTotal() ? next : null;
  }

  getPrevIndex(): number | null {
    return this.#index > 0 ? Math.max(0, Math.min(this.#index, this.getTotal()) - this.#itemsPerPage) : null;
  }

  getPagesAvailable(): number {
    return Math.ceil(this.getTotal() / this.#itemsPerPage);
  }

  /** The number of the page that holds an index, counted from 1. */
  getPageNumber(index: number = this.#index): number | null {
    return this.hasResults() ? 1 + Math.floor(index / this.#itemsPerPage) : null;
  }

  /** Such as "11 - 20 of 42". */
  getPageDescription(): string {
    const total = this.getTotal();
    if (this.#index + 1 >= total) return `${total} of ${total}`;
    return `${this.#index + 1} - ${Math.min(this.#index + this.#itemsPerPage, total)} of ${total}`;
  }

  /** The first index of each page around this one, for a row of links; empty if there is only one page. */
  getSlip(): number[] {
    const pages = this.getPagesAvailable();
    if (pages <= 1) return [];
    const length = Math.min(this.#slipSize, pages);
    const centred = (this.getPageNumber() as number) - 1 - Math.floor(this.#slipSize / 2);
    const first = Math.max(0, Math.min(centred, pages - length));
    return Array.from({ length }, (_, at) => (first + at) * this.#itemsPerPage);
  }

  protected getSession(): Map<string, unknown> | undefined {
    return this.#session;
  }

  /** Override this and `setStoredResults` to keep results somewhere else, or nowhere. */
  protected getStoredResults(): StoredResults<Item, Criteria> | null {
    const ticket = this.#session?.get(this.#sessionKey()) as object | undefined;
    return ((ticket && kept.get(ticket)) ?? null) as StoredResults<Item, Criteria> | null;
  }

  protected setStoredResults(results: StoredResults<Item, Criteria>): void {
    if (!this.#session) return;
    const ticket = this.#session.get(this.#sessionKey()) ?? {};
    this.#session.set(this.#sessionKey(), ticket);
    kept.set(ticket, results);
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
