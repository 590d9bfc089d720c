import { XmlError } from "../base/errors.ts";
import { defaultLogger, type Logger } from "../base/logger.ts";
import { suggest } from "../base/nearest.ts";
import { readFailure } from "../input/chunks.ts";
import { node } from "../input/platform.ts";
import type { Fields } from "../records/field-types.ts";
import { queryOf } from "../records/query.ts";
import { XmlElement } from "../tree/element.ts";
import { type Bookmark, type Found, readPage, type Search, searchFile } from "./file-search.ts";
import type { Properties } from "./safe-config.ts";
import { AbstractSearchTool } from "./search-tool.ts";
import { configuredLocation, fenceOf, readerOptionsOf } from "./tool-source.ts";
import type { ToolContext } from "./toolbox.ts";
import { ValueParser } from "./value-parser.ts";

const MAX_ITEMS_PER_PAGE = 100;

/** What a session stores about a search: the positions of the results, but not the results themselves. */
interface SearchIndex {
  /** The criteria and the state of the file. */
  stamp: string;
  total: number;
  bookmarks: Bookmark[];
}

const fold = (text: string): string => text.normalize("NFC").toLowerCase();

function textsOf(value: unknown): string {
  if (value instanceof XmlElement) return `${Object.values(value.attributes).join("\n")}\n${value.text}`;
  return typeof value === "object" && value !== null
    ? Object.values(value).map(textsOf).join("\n")
    : String(value ?? "");
}

/**
 * Searches and paginates the records of a file of any size, using the request parameters `find`, `index` and `show`.
 * Only one page is kept in memory. Its properties are `file`, `select`, `fields`, `searchFields`, `itemsPerPage`,
 * `maxItemsPerPage` and `slipSize`.
 *
 * @example
 * const search = new XmlSearchTool({ file: "books.xml", select: "book", fields: { title: "title" } });
 * await search.init({ request: new Request("http://localhost/?find=sea") });
 * console.log(search.getTotal(), search.getPage());
 */
export class XmlSearchTool<Item = Record<string, unknown>> extends AbstractSearchTool<Item, string> {
  #values: ValueParser | undefined;
  #total = 0;

  /** If `properties` are given, they are passed to `configure`. */
  constructor(properties?: Properties) {
    super();
    this.setCriteria("");
    if (properties) this.configure(properties);
  }

  /** Applies the properties, of which `file` and `select` are required. Later calls are ignored. */
  configure(properties: Properties): void {
    if (this.#values) return;
    const values = new ValueParser(properties);
    if (!values.exists("file") || !values.exists("select")) {
      throw new XmlError("BAD_CALL", 'XmlSearchTool needs the properties "file" and "select".');
    }
    const names = Object.keys(values.get("fields") ?? {});
    const unknown = values.getStrings("searchFields")?.find((name) => !names.includes(name));
    if (unknown !== undefined) {
      throw new XmlError(
        "BAD_CALL",
        `searchFields names "${unknown}", which is not in fields. ${suggest(unknown, names)}`,
      );
    }
    this.#values = values;
    this.setItemsPerPage(values.getInt("itemsPerPage", 0));
    this.setSlipSize(values.getInt("slipSize", 0));
  }

  /** Reads the query parameters `find` (search words), `index` (first result) and `show` (page size). */
  setup(request: Request): void {
    const parameters = new ValueParser(new URL(request.url).searchParams);
    const show = parameters.getInt("show", 0);
    this.setCriteria(parameters.getString("find", "").trim());
    this.setIndex(parameters.getInt("index", 0));
    if (show > 0)
      this.setItemsPerPage(Math.min(show, this.#configured().getInt("maxItemsPerPage", MAX_ITEMS_PER_PAGE)));
  }

  /** Reads the request's parameters and loads the requested page. A `Toolbox` calls this automatically. */
  override init(context?: ToolContext): Promise<void> {
    // The loaded page may be for a different index.
    this.setCriteria(this.getCriteria());
    return super.init(context);
  }

  /** The number of matching records in the whole file. */
  override getTotal(): number {
    return this.getResults().length > 0 ? this.#total : 0;
  }

  /** The records on the page that `init` loaded, or `null` if nothing matches. */
  override getPage(): readonly Item[] | null {
    return this.hasResults() ? this.getResults() : null;
  }

  /** Returns only the current page, so `getResults` also returns only that page. */
  protected async executeQuery(criteria: string): Promise<Item[]> {
    const { search, stamp } = this.#searchFor(criteria);
    const key = `${AbstractSearchTool.STORED_RESULTS_KEY}.${search.file.path}.${this.#configured().getString("key", "")}`;
    const known = this.getSession()?.get(key) as SearchIndex | undefined;
    if (known?.stamp === stamp) {
      this.#total = known.total;
      const start = Math.min(search.start, known.total - 1);
      const count = Math.min(search.count, known.total - start);
      return (start < 0 ? [] : await readPage({ ...search, start, count }, known.bookmarks)) as Item[];
    }
    const { total, page, bookmarks } = await searchFile(search);
    this.getSession()?.set(key, { stamp, total, bookmarks } satisfies SearchIndex);
    this.#total = total;
    return page as Item[];
  }

  /** Always `null`, because this tool does not cache results. */
  protected override getStoredResults(): null {
    return null;
  }

  /** Does nothing. The session stores positions in the file instead of results. */
  protected override setStoredResults(): void {}

  #configured(): ValueParser {
    if (!this.#values) throw new XmlError("BAD_CALL", "XmlSearchTool has not been configured.");
    return this.#values;
  }

  #searchFor(criteria: string): { search: Search; stamp: string } {
    const values = this.#configured();
    const path = String(configuredLocation(values.get("file"), fenceOf(values)));
    const logger = (values.get("log") as Logger | null) ?? defaultLogger;
    const options = { ...readerOptionsOf(values, logger), readsOnlyGzip: true };
    const query = queryOf(values.getString("select", ""), {
      ...options,
      fields: (values.get("fields") ?? undefined) as Fields,
    });
    const words = [...new Set(fold(criteria).split(/\s+/).filter(Boolean))];
    const names = values.getStrings("searchFields");
    const matches = (record: Found): boolean => {
      const text =
        words.length === 0 ? "" : fold(textsOf(names ? names.map((name) => (record as Properties)[name]) : record));
      return words.every((word) => text.includes(word));
    };
    try {
      const { size, mtimeMs, ctimeMs, ino } = node("fs").statSync(path);
      const file = { path, size };
      const search = { file, query, options, matches, start: this.getIndex(), count: this.getItemsPerPage() };
      return { search, stamp: JSON.stringify([words, names, query.plan.source, size, mtimeMs, ctimeMs, ino]) };
    } catch (error) {
      throw readFailure(error, path);
    }
  }
}
