import { toText } from "../../render/escape.ts";
import { XmlElement } from "../../tree/element.ts";
import { escapeAttribute, escapeText } from "../../tree/serialize.ts";

/** HTML has no prefixes and no `<i/>`, so local names are used and each element gets an end tag. */
function contentAsHtml(parent: XmlElement): string {
  let html = "";
  const stack: (XmlElement | string | { endTag: string })[] = parent.content.toReversed();
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (typeof next === "string") html += escapeText(next);
    else if ("endTag" in next) html += next.endTag;
    else {
      const attributes = Object.entries(next.attributes).map(([name, text]) => ` ${name}="${escapeAttribute(text)}"`);
      html += `<${next.localName}${attributes.join("")}>`;
      stack.push({ endTag: `</${next.localName}>` });
      for (const child of next.content.toReversed()) stack.push(child);
    }
  }
  return html;
}

/**
 * Converts a value to HTML. For an element with child elements this is its content, and for any other element its text.
 */
export function htmlOf(value: unknown): string {
  // An XmlTool is recognized by its methods, so that the main entry point need not load the tools.
  const tool = value as { node?: () => unknown; getText?: () => unknown } | null | undefined;
  if (typeof tool?.node === "function" && typeof tool.getText === "function") {
    const node = tool.node();
    return node instanceof XmlElement ? htmlOf(node) : toText(tool.getText());
  }
  if (!(value instanceof XmlElement)) return toText(value);
  return value.children.length > 0 ? contentAsHtml(value) : value.text;
}
