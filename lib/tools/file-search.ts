import type { ReaderOptions } from "../input/options.ts";
import { Parser } from "../parse/parser.ts";
import { advanceAsync, drainAsync, type ItemPull } from "../parse/pull.ts";
import type { Row } from "../records/fields.ts";
import type { Query } from "../records/query.ts";
import { checkSplittable, FILE_START, RangeReader, type SplitPoint } from "../records/range-reader.ts";
import { RecordStream } from "../records/record-stream.ts";
import type { XmlElement } from "../tree/element.ts";

export type Found = XmlElement | Row;

/** A position in the file from which a page can be read, and the number of results before it. */
export interface Bookmark {
  splitPoint: SplitPoint;
  before: number;
}

export interface Search {
  file: { path: string; size: number };
  query: Query;
  options: ReaderOptions;
  matches(record: Found): boolean;
  /** The index of the first result to return; `count` is how many. */
  start: number;
  count: number;
}

const MAX_BOOKMARKS = 64;
const MIN_STRIDE = 256 * 1024;

function openAt({ file, query, options }: Search, splitPoint: SplitPoint): ItemPull<Found> {
  return splitPoint.start > 0
    ? new RangeReader(file.path, splitPoint, query, options)
    : new RecordStream(new Parser(file.path, options), query);
}

/** Reads the whole file once. Returns the number of results, the requested page, and bookmarks for other pages. */
export async function searchFile(search: Search): Promise<{ total: number; page: Found[]; bookmarks: Bookmark[] }> {
  const { file, query, options, start, count } = search;
  const rangeReader = checkSplittable(file.path, query, options).obstacle
    ? undefined
    : new RangeReader(file.path, FILE_START, query, options);
  const pull = rangeReader ?? openAt(search, FILE_START);
  const stride = Math.max(MIN_STRIDE, Math.ceil(file.size / MAX_BOOKMARKS));
  const bookmarks: Bookmark[] = [];
  let page: Found[] = [];
  let total = 0;
  try {
    for (let splitPoint: SplitPoint | undefined = FILE_START; splitPoint; splitPoint = rangeReader?.splitPoint) {
      bookmarks.push({ splitPoint: splitPoint, before: total });
      rangeReader?.setTarget(splitPoint.start + stride);
      for (let more = advanceAsync(pull); more === true || (await more); more = advanceAsync(pull)) {
        if (!search.matches(pull.current)) continue;
        // Until the page starts, keep the latest result: it becomes the page if the index is past the end.
        if (total <= start) page = [pull.current];
        else if (total < start + count) page.push(pull.current);
        total++;
      }
    }
  } finally {
    pull.parser.close();
  }
  return { total, page, bookmarks };
}

/** Reads only from the last bookmark before the page to the page's end. */
export async function readPage(search: Search, bookmarks: readonly Bookmark[]): Promise<Found[]> {
  const { splitPoint: cut, before } = bookmarks.findLast((one) => one.before <= search.start) as Bookmark;
  const pull = openAt(search, cut);
  const page: Found[] = [];
  let seen = before;
  await drainAsync(pull, () => {
    if (search.matches(pull.current) && seen++ >= search.start && page.push(pull.current) === search.count)
      pull.parser.close();
  });
  return page;
}
