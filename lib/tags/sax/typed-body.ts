// The body of a tag that has `fields`.
import type { Row } from "../../records/fields.ts";
import { Fragment } from "../../render/fragment.ts";
import type { Layout } from "../../render/layout.ts";
import type { Page, Step } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { RecordNode } from "./record-node.ts";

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
