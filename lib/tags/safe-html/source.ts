import { toText } from "../../render/escape.ts";
import { XmlElement } from "../../tree/element.ts";
import { escapeAttribute, escapeText } from "../../tree/serialize.ts";

/** HTML knows no prefixes and no `<i/>`, so the names are local and each element gets an end tag. */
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

/** The HTML that a value stands for. An element with child elements counts as its content, any other as its text. */
export function htmlOf(value: unknown): string {
  // An XmlTool is known by its methods, so that the main entry point need not load the tools.
  const tool = value as { node?: () => unknown; getText?: () => unknown } | null | undefined;
  if (typeof tool?.node === "function" && typeof tool.getText === "function") {
    const node = tool.node();
    return node instanceof XmlElement ? htmlOf(node) : toText(tool.getText());
  }
  if (!(value instanceof XmlElement)) return toText(value);
  return value.children.length > 0 ? contentAsHtml(value) : value.text;
}
