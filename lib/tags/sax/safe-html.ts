import { firstTextOf } from "../../records/values.ts";
import { describeContext } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import { toText } from "../../render/escape.ts";
import { checkContext } from "../../render/escaping/trusted-markup.ts";
import type { PageState } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { Typed } from "../../render/tag-types.ts";
import { XmlElement } from "../../tree/element.ts";
import { elementOf } from "../../tree/leaf.ts";
import { lineOf } from "../../tree/match-within.ts";
import { baseInside, baseWithin } from "../safe-html/base.ts";
import { sanitize } from "../safe-html/sanitize.ts";
import { elementOrText, htmlOf } from "../safe-html/source.ts";
import { currentNode } from "./current.ts";
import { announceContent, announceSelect, checkSelect, recordNodeFor } from "./look-back.ts";

const MATHML = "http://www.w3.org/1998/Math/MathML";

const VALUE: { type: "any"; description: string } & Typed<string | XmlElement | null> = {
  type: "any",
  description: "The HTML, as a string or an element. Use either this or select.",
};

const BASE: { type: "any"; description: string } & Typed<string | URL | null> = {
  type: "any",
  description: "The URL against which relative URLs are resolved. An xml:base in scope applies as well.",
};

/** Untrusted HTML, and the elements around it, the outermost first. */
type Untrusted = [value: XmlElement | string, around: Iterable<XmlElement>];

function field(page: PageState, site: Pick<TagSite, "error" | "origin">, source: string): Untrusted {
  const node = recordNodeFor(currentNode(page, site), site, source);
  const [first = "", path] = node.firstOf(source);
  const owner = typeof first === "string" ? (node.record as XmlElement) : elementOf(first);
  // An ancestor of the record is in both lists, and the ancestors below it do not apply.
  const above = node.ancestors.includes(owner) ? [] : node.ancestors;
  const around = new Set([...above, ...lineOf(owner)]);
  return [typeof first === "string" || first instanceof XmlElement ? first : firstTextOf(first, path), around];
}

function given(value: unknown): Untrusted {
  const html = elementOrText(value);
  return [html, html instanceof XmlElement ? lineOf(html) : []];
}

/**
 * Sanitizes untrusted HTML and prints it. Only safe markup is kept, and its tags are balanced. Pass either `value` or
 * `select`, and put the tag in an element that can contain block elements.
 *
 * @example
 * html`<div>${safeHtml({ select: "description" })}</div>`
 */
// Marked as pure, so that a bundle that does not use it omits the sanitizer.
export const safeHtml = /* @__PURE__ */ defineTag({
  name: "safeHtml",
  description: "Sanitizes untrusted HTML and prints it. Only safe markup is kept, and its tags are balanced.",
  attributes: {
    /** The HTML, as a string or an element. Use either this or `select`. */
    value: VALUE,
    /** A field path, relative to the current record. */
    select: { type: "path", description: "A field path, relative to the current record." },
    /** The URL against which relative URLs are resolved. An `xml:base` in scope applies as well. */
    base: BASE,
  },
  body: false,
  check(site) {
    if ("value" in site.given === site.has("select")) throw site.error("needs either value or select.");
    checkSelect(site.origin, site.fixed.select);
  },
  link(site, layout) {
    const { context } = layout;
    const { mode, kind, element } = context;
    if (mode !== "html" || kind !== "text" || element !== "") {
      const place = mode === "html" ? describeContext(context) : "output that is not HTML";
      throw site.error(`cannot be used in ${place}. Put it between tags in HTML.`, "UNSAFE_CONTEXT");
    }
    if (site.fixed.select !== undefined) announceSelect(site.origin, site.fixed.select);
    else if (site.has("select")) announceContent();
    layout.add(
      site.withValues((page, values) => {
        checkContext(page, context, site.origin, true);
        const [value, around] = values.select === undefined ? given(values.value) : field(page, site, values.select);
        const base = baseInside(around, baseWithin(undefined, toText(values.base)));
        const safe = sanitize(typeof value === "string" ? value : htmlOf(value, base), base);
        // XHTML recognizes MathML only by its namespace.
        page.output.text += context.isXhtml ? safe.replaceAll("<math", `<math xmlns="${MATHML}"`) : safe;
      }),
    );
  },
});
