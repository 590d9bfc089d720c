/** Kinds of open elements that the rules search for (HTML §13.2.4.2). Each is a bit position. */
export const enum Group {
  /** Not SVG or MathML. */
  Html,
  /** Stops the end tag of an inline or unknown element. */
  Special,
  /** Stops the search for an `li`, `dd` or `dt` that a new one would close. */
  ItemBoundary,
  Scope,
  ButtonScope,
  ListScope,
  TableScope,
  /** Separates a link from one that is open around it. */
  Marker,
  /** A table, a template or a part of a table. The innermost tells whether a tag is inside a cell. */
  TableContext,
  TableSection,
  Cell,
  Heading,
  Definition,
  Count,
}

export const names = (list: string): ReadonlySet<string> => new Set(list.split(" "));

const MARKERS = "applet caption marquee object td template th";
const SCOPE = `${MARKERS} select table`;
const SECTIONS = "tbody tfoot thead";
const HEADINGS = "h1 h2 h3 h4 h5 h6";
const BLOCKS =
  "article aside blockquote center dd details dir dl dt fieldset figcaption figure footer header hgroup li listing " +
  "main menu nav ol pre search section summary ul";
const RAW_TEXT = "iframe noembed noframes plaintext script style textarea title xmp";
const ITEM_BOUNDARIES = `${SCOPE} ${SECTIONS} ${HEADINGS} ${BLOCKS} ${RAW_TEXT} button colgroup form frameset head noscript tr`;

// `html` and `body` are in no group: they are outermost in a browser, so they never separate two other elements.
const MEMBERS: [Group, string][] = [
  [Group.Special, `${ITEM_BOUNDARIES} address div p`],
  [Group.ItemBoundary, ITEM_BOUNDARIES],
  [Group.Scope, SCOPE],
  // A browser with scripting reads the content of `noscript` as text, so it never closes a paragraph around it.
  [Group.ButtonScope, `${SCOPE} button noscript`],
  [Group.ListScope, `${SCOPE} ol ul`],
  [Group.TableScope, "table template"],
  [Group.Marker, MARKERS],
  [Group.TableContext, `${SECTIONS} caption colgroup table td template th tr`],
  [Group.TableSection, SECTIONS],
  [Group.Cell, "td th"],
  [Group.Heading, HEADINGS],
  [Group.Definition, "dd dt"],
];

export const bits = (...groups: Group[]): number => groups.reduce((all, group) => all | (1 << group), 0);

const PLAIN = bits(Group.Html);
const GROUPS = new Map<string, number>();
for (const [group, list] of MEMBERS) for (const name of names(list)) GROUPS.set(name, groupsOf(name) | bits(group));

/** The groups of an HTML element, as bits. */
export function groupsOf(name: string): number {
  return GROUPS.get(name) ?? PLAIN;
}

export const CLOSES_PARAGRAPH = names(`${BLOCKS} ${HEADINGS} address dialog div form hr p plaintext xmp`);

/** Their end tags close everything that is open inside them, up to a scope boundary. */
export const CLOSED_IN_SCOPE = names(`${BLOCKS} address applet button dialog div head marquee noscript object select`);

export const FORMATTING = names("a b big code em font i nobr s small strike strong tt u");
export const HEAD_CONTENT = names("base basefont bgsound link meta noframes noscript script style template title");
export const IMPLIED_END = names("dd dt li optgroup option p rb rp rt rtc");
export const TABLE_PARTS = names(`${SECTIONS} caption col colgroup td th tr`);
