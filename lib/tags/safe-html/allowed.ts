// The markup that untrusted HTML may keep. Nothing here runs code, loads a style, submits a form or names an element.

const INLINE = "abbr b bdi bdo br cite code dfn em i kbd mark s samp small span strong sub sup u var wbr";
const BLOCKS = "address blockquote details div dl figcaption figure h1 h2 h3 h4 h5 h6 hr ol p pre summary table ul";
const PARTS = "caption dd dt li tbody td tfoot th thead tr";
const EVERYWHERE = ["title", "lang", "dir"];
const ATTRIBUTES: Record<string, string[]> = {
  a: ["href"],
  img: ["src", "srcset", "sizes", "alt", "width", "height"],
  blockquote: ["cite"],
  q: ["cite"],
  del: ["datetime"],
  ins: ["datetime"],
  time: ["datetime"],
  details: ["open"],
  ol: ["start", "reversed", "type"],
  td: ["colspan", "rowspan"],
  th: ["colspan", "rowspan", "scope"],
};

/** Obsolete elements, and those that would add sections, landmarks or controls to the page, by what replaces them. */
const REPLACED: Record<string, string> = {
  abbr: "acronym",
  code: "tt",
  div: "article aside center dialog fieldset footer form header hgroup legend main nav search section",
  pre: "listing plaintext xmp",
  s: "strike",
  ul: "dir menu",
};

/** The allowed element that is written in place of another. */
export const REPLACEMENTS: ReadonlyMap<string, string> = new Map(
  Object.entries(REPLACED).flatMap(([allowed, names]) => names.split(" ").map((name) => [name, allowed])),
);

/** The elements whose tags separate the words on either side. */
export const SEPARATING: ReadonlySet<string> = new Set(`${BLOCKS} ${PARTS} br button option`.split(" "));

/** The elements whose start tag ends a paragraph. */
export const BLOCK_ELEMENTS: ReadonlySet<string> = new Set(BLOCKS.split(" "));

/** Each allowed element, with its allowed attributes. */
export const ALLOWED: ReadonlyMap<string, string[]> = new Map(
  [...`${INLINE} ${BLOCKS} ${PARTS}`.split(" "), ...Object.keys(ATTRIBUTES)].map((name) => [
    name,
    [...EVERYWHERE, ...(ATTRIBUTES[name] ?? [])],
  ]),
);

/** Elements whose content is not readable text. They are removed together with their content. */
export const HIDDEN = /^(script|style|title|textarea|template|select|iframe|noembed|noframes|svg)$/;
