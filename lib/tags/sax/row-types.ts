// The types with which a tag infers its row from `fields`.
import type { Fields, RecordOf } from "../../records/field-types.ts";
import type { Content } from "../../render/fragment.ts";
import type { Page } from "../../render/page.ts";
import type { GivenAttributes } from "../../render/tag-types.ts";

/**
 * What the body of a tag can contain. With `fields`, a function gets the row and the page, and its result is printed.
 * Without them, it gets only the page.
 */
export type BodyFor<F extends Fields | undefined> =
  | Exclude<Content, (page: Page) => unknown>
  | ((row: [F] extends [Fields] ? RecordOf<F> : Page, page: [F] extends [Fields] ? Page : never) => unknown);

/** The attributes of a tag, with `fields` as written, so that the type of the row can be inferred. */
export type WithFields<A, F> = Omit<GivenAttributes<A>, "fields"> & {
  /** The values to read from each element, as in `records`. A function in the body then gets them as a typed row. */
  fields?: F;
};
