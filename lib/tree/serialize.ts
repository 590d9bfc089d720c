import { resolvePrefix } from "../parse/scope.ts";
import type { Child, Markup, XmlElement } from "./element.ts";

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

/** The prefixes that the output has declared around the element being written. */
type Declared = Map<string, number>;

/** Writes a start tag without its `>`, and gives the prefixes that it declares. */
function startTag(element: XmlElement, declared: Declared): [string, string[]] {
  let tag = `<${element.name}`;
  const own: string[] = [];
  const used = [element.prefix];
  const declare = (prefix: string): void => {
    own.push(prefix);
    declared.set(prefix, (declared.get(prefix) ?? 0) + 1);
  };
  for (const name in element.attributes) {
    const value = element.attributes[name];
    tag += ` ${name}="${escapeAttribute(value)}"`;
    const prefix = prefixOf(name);
    if (name === "xmlns" || prefix === "xmlns") declare(name.slice("xmlns:".length));
    else if (prefix !== "") used.push(prefix);
    // The value of xsi:type is a name with a prefix of its own.
    if (prefix !== "" && name.endsWith(":type")) used.push(prefixOf(value.trim()));
  }
  for (const prefix of used) {
    const uri = prefix === "xml" || declared.get(prefix) ? undefined : resolvePrefix(element.scope, prefix);
    if (!uri) continue;
    tag += ` xmlns${prefix && `:${prefix}`}="${escapeAttribute(uri)}"`;
    declare(prefix);
  }
  return [tag, own];
}

/**
 * A node as XML. A namespace from outside is declared where it is first needed. `keepPairs` writes `<a></a>` as it
 * was, not as `<a/>`.
 */
export function serialize(top: Child, keepPairs = false): string {
  const declared: Declared = new Map();
  const undeclare = (prefixes: string[]): void => {
    for (const prefix of prefixes) declared.set(prefix, (declared.get(prefix) as number) - 1);
  };
  const stack: (Child | { endTag: string; prefixes: string[] })[] = [top];
  let xml = "";
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (typeof next === "string") xml += escapeText(next);
    else if ("type" in next) xml += serializeMarkup(next);
    else if ("endTag" in next) {
      xml += next.endTag;
      undeclare(next.prefixes);
    } else {
      const { nodes } = next;
      const [tag, prefixes] = startTag(next, declared);
      const isShort = nodes.length === 0 && (next.isEmptyTag || !keepPairs);
      xml += isShort ? tag : `${tag}>`;
      stack.push({ endTag: isShort ? "/>" : `</${next.name}>`, prefixes });
      for (let at = nodes.length - 1; at >= 0; at--) stack.push(nodes[at]);
    }
  }
  return xml;
}
