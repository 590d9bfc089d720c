// `unmatched="copy"`: the start tag of an element that has no rule.
import { resolvePrefix } from "../../../parse/scope.ts";
import type { Declared } from "../../../render/declared.ts";
import type { XmlElement } from "../../../tree/element.ts";
import { escapeAttribute } from "../../../tree/serialize.ts";

const prefixOf = (name: string): string => name.slice(0, Math.max(0, name.indexOf(":")));

/**
 * Returns the start tag without its `>`. It adds the namespace declarations that it needs and that `outer` lacks.
 */
export function copyStartTag(element: XmlElement, outer: Declared): [tag: string, declared: Declared] {
  let tag = `<${element.name}`;
  let declared = outer;
  const used = [element.prefix];
  for (const name in element.attributes) {
    const value = element.attributes[name];
    const prefix = prefixOf(name);
    tag += ` ${name}="${escapeAttribute(value)}"`;
    if (name === "xmlns" || prefix === "xmlns") declared = new Map(declared).set(name.slice("xmlns:".length), value);
    else if (prefix !== "") used.push(prefix);
    // The value of xsi:type is a name with a prefix of its own.
    if (prefix !== "" && name.endsWith(":type")) used.push(prefixOf(value.trim()));
  }
  for (const prefix of element.tree.xmlns ? used : []) {
    const uri = resolvePrefix(element.scope, prefix);
    if (prefix === "xml" || uri === undefined || uri === declared.get(prefix)) continue;
    tag += ` xmlns${prefix && `:${prefix}`}="${escapeAttribute(uri)}"`;
    declared = new Map(declared).set(prefix, uri);
  }
  return [tag, declared];
}
