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

/** MathML's presentation elements, with their attributes. None of these sets a color, or moves content over the page. */
const MATH: Record<string, string> = {
  math: "display alttext",
  "mi mn ms mtext": "",
  mo: "form fence separator stretchy symmetric largeop movablelimits accent",
  mspace: "width",
  mfrac: "linethickness bevelled",
  mfenced: "open close separators",
  menclose: "notation",
  "munder mover munderover": "accent accentunder",
  "mtable mtr mlabeledtr": "columnalign rowalign",
  mtd: "columnalign rowalign columnspan rowspan",
  "mrow msqrt mroot mstyle merror mpadded mphantom msub msup msubsup mmultiscripts mprescripts none semantics": "",
};

export const MATH_ELEMENTS: ReadonlyMap<string, string[]> = new Map(
  Object.entries(MATH).flatMap(([names, own]) =>
    names.split(" ").map((name) => [name, `dir mathvariant displaystyle ${own}`.trimEnd().split(" ")]),
  ),
);

/** The elements of MathML that contain text. A browser reads the tags in them as HTML. */
export const MATH_TOKEN = /^m([inos]|text)$/;

export function withoutMathPrefix(name: string): string {
  const local = name.slice(name.indexOf(":") + 1);
  return MATH_ELEMENTS.has(local) || /^(maction|annotation(-xml)?)$/.test(local) ? local : name;
}

/** Obsolete elements, and those that would add sections, landmarks or controls to the page, by what replaces them. */
const REPLACED: Record<string, string> = {
  abbr: "acronym",
  code: "tt",
  div: "article aside center dialog fieldset footer form header hgroup legend main nav search section",
  mrow: "maction",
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
export const ALLOWED: ReadonlyMap<string, string[]> = new Map([
  ...[...`${INLINE} ${BLOCKS} ${PARTS}`.split(" "), ...Object.keys(ATTRIBUTES)].map((name): [string, string[]] => [
    name,
    [...EVERYWHERE, ...(ATTRIBUTES[name] ?? [])],
  ]),
  ...MATH_ELEMENTS,
]);

/** Elements whose content is not readable text. They are removed together with their content. */
export const HIDDEN = /^(script|style|title|textarea|template|select|iframe|noembed|noframes|svg)$/;

/** In MathML, these repeat the formula in another notation. */
export const MATH_HIDDEN = /^annotation(-xml)?$/;
