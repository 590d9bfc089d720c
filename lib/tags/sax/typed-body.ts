// The body of a tag that has `fields`.
import type { Fields, RecordOf } from "../../records/field-types.ts";
import type { Row } from "../../records/fields.ts";
import { type Content, Fragment } from "../../render/fragment.ts";
import type { Layout } from "../../render/layout.ts";
import type { Page, Step } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { GivenAttributes } from "../../render/tag-types.ts";
import type { RecordNode } from "./record-node.ts";

/** What the body of a tag with `fields` can contain. A function gets the row and the page, and its result is printed. */
export type RowContent<F extends Fields> =
  Exclude<Content, (page: Page) => unknown> | ((row: RecordOf<F>, page: Page) => unknown);

/** What the body of a tag can contain, depending on whether it has `fields`. */
export type BodyFor<F extends Fields | undefined> = [F] extends [Fields] ? RowContent<F> : Content;

/** The attributes of a tag, with `fields` as written, so that the type of the row can be inferred. */
export type WithFields<A, F> = Omit<GivenAttributes<A>, "fields"> & {
  /** The values to read from each element, as in `records`. A function in the body then gets them as a typed row. */
  fields?: F;
};

type Site = Pick<TagSite, "body" | "content" | "given">;

const printing = (contentOf: (row: Row, page: Page) => unknown): Fragment =>
  new Fragment((layout) => layout.value((page) => contentOf((page.loop as RecordNode).row as Row, page)));

export function bodyOf(site: Site, layout: Layout): Step {
  if (site.given.fields === undefined) return site.body(layout);
  const content = site.content.map((item) =>
    typeof item === "function" ? printing(item as unknown as (row: Row) => unknown) : item,
  );
  return site.body(layout, content);
}
