// Functions with which a tag inspects its body in a page file.
import { after, type MaybePromise } from "../base/maybe-promise.ts";
import { isBlank } from "../base/strings.ts";
import { TagFragment } from "../render/define-tag.ts";
import { VALUE_MARK } from "../render/escape.ts";
import { type Content, Included, Literal } from "../render/fragment.ts";
import { capturing } from "../render/layout.ts";
import type { PageState } from "../render/page.ts";
import type { TagSite } from "../render/tag-site.ts";

/** Returns the child tags of a body. Throws if the body contains anything but the named tags and whitespace. */
export function childTags(site: Pick<TagSite, "content" | "error">, names: string[]): TagSite[] {
  return site.content.flatMap((item) => {
    if (item instanceof TagFragment && names.includes(item.site.definition.name)) return [item.site];
    if (item instanceof Literal && isBlank(item.text)) return [];
    throw site.error(`can contain only these tags: ${names.join(", ")}.`);
  });
}

/** Removes the leading and trailing whitespace of a body's literal text. Values are not trimmed. */
export function trimmed(content: readonly Content[]): Content[] {
  return content.map((item, at) => {
    if (!(item instanceof Literal)) return item;
    const text = at === 0 ? item.text.trimStart() : item.text;
    return new Literal(at === content.length - 1 ? text.trimEnd() : text);
  });
}

/**
 * Whether a body may print the author's markup, at any depth. The output of an import or a custom tag is not known yet,
 * so it counts as markup. `alsoTags` names more tags that count.
 */
export function hasMarkup(content: readonly Content[], alsoTags: readonly string[] = []): boolean {
  return content.some((item) => {
    if (item instanceof Literal) return /<|&#?\w+;/.test(item.text);
    if (item instanceof Included) return hasMarkup(item.content, alsoTags);
    if (!(item instanceof TagFragment)) return false;
    const { definition, content: inner } = item.site;
    return (
      !("link" in definition) ||
      ["import", "safeHtml", ...alsoTags].includes(definition.name) ||
      hasMarkup(inner, alsoTags)
    );
  });
}

export interface Interleaved {
  /** There is one more literal than there are values. */
  literals: string[];
  values: string[];
}

/** The value of an attribute that is described as `interleaved`. It is a string if it has no expression. */
export function asInterleaved(value: unknown): Interleaved {
  return typeof value === "string" ? { literals: [value], values: [] } : (value as Interleaved);
}

/**
 * Returns a function that renders a body and separates the author's text from the values, including those in nested
 * tags.
 */
export function interleaving(content: readonly Content[]): (page: PageState) => MaybePromise<Interleaved> {
  const capture = capturing(content, "marked");
  return (page) =>
    after(capture(page), (text) => {
      const pieces = text.trim().split(VALUE_MARK);
      return {
        literals: pieces.filter((_, at) => at % 2 === 0),
        values: pieces.filter((_, at) => at % 2 === 1).map((piece) => JSON.parse(piece)),
      };
    });
}

/** Shared by the tags that are read by their parent and are never compiled on their own. */
export const PART_OF_PARENT = {
  isDirectChild: true,
  link(site: Pick<TagSite, "error" | "definition">): never {
    throw site.error(`must be a direct child of ${site.definition.parent}.`);
  },
};
