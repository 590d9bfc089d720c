import { XmlError } from "../base/errors.ts";
import { after, type MaybePromise } from "../base/maybe-promise.ts";
import { type Content, Fragment } from "../render/fragment.ts";
import { forEachItem, type Items } from "../render/iteration.ts";
import { fragmentOf } from "../render/layout.ts";
import type { Page } from "../render/page.ts";

function checked<T>(items: Items<T>): Items<T> {
  if (Symbol.asyncIterator in Object(items) || Symbol.iterator in Object(items)) return items;
  throw new XmlError("BAD_CALL", "each needs an iterable, an async iterable, or a function that returns one.");
}

/**
 * Prints content for each item of an iterable or async iterable, as the items arrive. A generator can be read only
 * once, so to render the fragment more than once, pass a function that returns the items.
 *
 * @example
 * each(() => records("books.xml", "book"), (book, index) => html`<li>${index}: ${book.attr("id")}</li>`)
 */
export function each<T>(
  items: Items<T> | ((page: Page) => MaybePromise<Items<T>>),
  contentOf: (item: T, index: number) => MaybePromise<Content>,
): Fragment {
  if (typeof items !== "function") checked(items);
  if (typeof contentOf !== "function")
    throw new XmlError("BAD_CALL", "each needs a function as its second argument: (item, index) => content.");
  return new Fragment((layout) => {
    // An item may follow another item, so use the context that comes after a value.
    layout.valuePrinter();
    const print = layout.valuePrinter();
    layout.add((page) => {
      page.printer = print;
      return after(typeof items === "function" ? items(page) : items, (source) =>
        forEachItem(page, checked(source), (item, index) =>
          after(contentOf(item, index), (content) =>
            print(page, typeof content === "string" ? content : fragmentOf(content)),
          ),
        ),
      );
    });
  });
}
