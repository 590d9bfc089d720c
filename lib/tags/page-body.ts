// Ways for a tag to look at the body that a page file gave it.
import { after, type MaybePromise } from "../base/maybe-promise.ts";
import { isBlank } from "../base/strings.ts";
import { TagFragment } from "../render/define-tag.ts";
import { type Content, Literal } from "../render/fragment.ts";
import { capturing } from "../render/layout.ts";
import type { PageState } from "../render/page.ts";
import type { TagSite } from "../render/tag-site.ts";

/** The tags in a body that may hold only these tags and blank space. */
export function childTags(site: Pick<TagSite, "content" | "error">, names: string[]): TagSite[] {
  return site.content.flatMap((item) => {
    if (item instanceof TagFragment && names.includes(item.site.definition.name)) return [item.site];
    if (item instanceof Literal && isBlank(item.text)) return [];
    throw site.error(`may hold only these tags: ${names.join(", ")}.`);
  });
}

/** A body without the page's own blank space at its ends. Values keep theirs. */
export function trimmed(content: readonly Content[]): Content[] {
  return content.map((item, at) => {
    if (!(item instanceof Literal)) return item;
    const text = at === 0 ? item.text.trimStart() : item.text;
    return new Literal(at === content.length - 1 ? text.trimEnd() : text);
  });
}

/** Whether the page's author wrote markup in a body, at any depth. */
export function hasMarkup(content: readonly Content[]): boolean {
  return content.some((item) =>
    item instanceof TagFragment ? hasMarkup(item.site.content) : item instanceof Literal && item.text.includes("<"),
  );
}

export interface Interleaved {
  /** One more than there are values. */
  literals: string[];
  values: string[];
}

/** A body as the author's text and, apart from it, the values that stand in it. */
export function interleaving(content: readonly Content[]): (page: PageState) => MaybePromise<Interleaved> {
  const literals = [""];
  const captures: ReturnType<typeof capturing>[] = [];
  for (const item of trimmed(content)) {
    if (item instanceof Literal) literals[captures.length] += item.text;
    else literals[captures.push(capturing(item))] = "";
  }
  return (page) =>
    captures.reduce<MaybePromise<Interleaved>>(
      (sofar, capture) =>
        after(sofar, ({ values }) => after(capture(page), (value) => ({ literals, values: [...values, value] }))),
      { literals, values: [] },
    );
}

/** For a tag that its parent reads, and that is never laid out by itself. */
export const PART_OF_PARENT = {
  isDirectChild: true,
  link(site: Pick<TagSite, "error" | "definition">): never {
    throw site.error(`must stand right inside ${site.definition.parent}.`);
  },
};
