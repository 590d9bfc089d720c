import { isQualifiedName } from "../base/characters.ts";
import { detach, memoize } from "../base/strings.ts";
import { resolvePrefix } from "../parse/scope.ts";
import type { Child, XmlElement } from "./element.ts";
import type { Markup } from "./markup.ts";

const REFERENCES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&apos;",
  "\t": "&#x9;",
  "\n": "&#xA;",
  "\r": "&#xD;",
};
const reference = (character: string): string => REFERENCES[character];

export function escapeText(text: string): string {
  return text.replace(/[&<>\r]/g, reference);
}

export function escapeAttribute(value: string, quote = '"'): string {
  return value.replace(quote === '"' ? /[&<>"\t\n\r]/g : /[&<>'\t\n\r]/g, reference);
}

export function serializeMarkup({ type, name, value }: Markup): string {
  if (type === "cdata") return `<![CDATA[${value}]]>`;
  return type === "comment" ? `<!--${value}-->` : `<?${name}${value && ` ${value}`}?>`;
}

const prefixOf = (name: string): string => name.slice(0, Math.max(0, name.indexOf(":")));

/** Encodes the characters that XML forbids in a name, as .NET does: `@click` becomes `_x0040_click`. */
const repairName = memoize(1000, (name) =>
  isQualifiedName(name)
    ? name
    : name.replace(
        /^[^a-z_]|[^\w.-]/gi,
        (one) => `_x${one.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
      ),
);

const repairMarkup = (markup: Markup): Markup =>
  markup.type === "comment" ? { ...markup, value: markup.value.replace(/-(?=-|$)/g, "- ") } : markup;

export interface SerializeOptions {
  /** Writes `<a></a>` as it was, not as `<a/>`. */
  keepPairs?: boolean;
  /**
   * Repairs the invalid names, prefixes and comments that the tolerant modes accept, so that the output is well-formed.
   */
  repairs?: boolean;
}

/** The prefixes that the output has declared around the element being written. */
type Declared = Map<string, number>;

/** Returns a start tag without its `>`, and the prefixes that it declares. */
function startTag(element: XmlElement, tagName: string, declared: Declared, repairs: boolean): [string, string[]] {
  let tag = `<${tagName}`;
  const own: string[] = [];
  const used = [repairs ? prefixOf(tagName) : element.prefix];
  const inValues: string[] = [];
  const declare = (prefix: string): void => {
    own.push(prefix);
    declared.set(prefix, (declared.get(prefix) ?? 0) + 1);
  };
  for (const written in element.attributes) {
    const name = repairs ? repairName(written) : written;
    const value = element.attributes[written];
    tag += ` ${name}="${escapeAttribute(value)}"`;
    const prefix = prefixOf(name);
    if (name === "xmlns" || prefix === "xmlns") declare(name.slice("xmlns:".length));
    else if (prefix !== "") used.push(prefix);
    // The value of xsi:type is a name with a prefix of its own.
    if (prefix !== "" && name.endsWith(":type")) inValues.push(prefixOf(value.trim()));
  }
  const bind = (prefix: string, isNeeded: boolean): void => {
    if (prefix === "xml" || declared.get(prefix)) return;
    const uri = resolvePrefix(element.scope, prefix) || (isNeeded ? `urn:undeclared:${prefix}` : "");
    if (!uri) return;
    tag += ` xmlns${prefix && `:${prefix}`}="${escapeAttribute(uri)}"`;
    declare(prefix);
  };
  for (const prefix of used) bind(prefix, repairs && prefix !== "");
  for (const prefix of inValues) bind(prefix, false);
  return [tag, own];
}

/** Serializes a node as XML. A namespace that was declared outside the node is declared where it is first needed. */
export function serialize(top: Child, { keepPairs = false, repairs = false }: SerializeOptions = {}): string {
  const declared: Declared = new Map();
  const undeclare = (prefixes: string[]): void => {
    for (const prefix of prefixes) declared.set(prefix, (declared.get(prefix) as number) - 1);
  };
  const stack: (Child | { endTag: string; prefixes: string[] })[] = [top];
  let [done, xml] = ["", ""];
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    // A string concatenated from short pieces uses many times its length in memory until it is copied.
    if (xml.length > 65_536) [done, xml] = [done + detach(xml), ""];
    if (typeof next === "string") xml += escapeText(next);
    else if ("type" in next) xml += serializeMarkup(repairs ? repairMarkup(next) : next);
    else if ("endTag" in next) {
      xml += next.endTag;
      undeclare(next.prefixes);
    } else {
      const { nodes } = next;
      const name = repairs ? repairName(next.name) : next.name;
      const [tag, prefixes] = startTag(next, name, declared, repairs);
      const isShort = nodes.length === 0 && (next.isEmptyTag || !keepPairs);
      xml += isShort ? tag : `${tag}>`;
      stack.push({ endTag: isShort ? "/>" : `</${name}>`, prefixes });
      for (let at = nodes.length - 1; at >= 0; at--) stack.push(nodes[at]);
    }
  }
  return done + xml;
}
