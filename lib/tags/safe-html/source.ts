import { toText } from "../../render/escape.ts";
import { XmlElement } from "../../tree/element.ts";
import { escapeAttribute, escapeText } from "../../tree/serialize.ts";
import { baseInside, withBase } from "./base.ts";

/** Markup that is written as it is, and the base that applies after it. */
interface Written {
  markup: string;
  base: string | undefined;
}

/** Browsers no longer draw the brackets and separators of `mfenced`, so its row of operators is written instead. */
function unfenced(fenced: XmlElement, base: string | undefined): (XmlElement | Written)[] {
  const operator = (text: string): Written => ({ markup: text && `<mo>${escapeText(text)}</mo>`, base });
  const separators = [...(fenced.attr("separators") ?? ",").replace(/\s/g, "")];
  const items = fenced.children.flatMap((child, at) =>
    at === 0 ? [child] : [operator(separators[at - 1] ?? separators.at(-1) ?? ""), child],
  );
  return [operator(fenced.attr("open") ?? "("), ...items, operator(fenced.attr("close") ?? ")")];
}

/** HTML has no prefixes and no `<i/>`, so local names are used and each element gets an end tag. */
function asHtml(content: XmlElement["content"], outerBase: string | undefined): string {
  let html = "";
  let base = outerBase;
  const stack: (XmlElement | string | Written)[] = content.toReversed();
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (typeof next === "string") html += escapeText(next);
    else if ("markup" in next) {
      html += next.markup;
      base = next.base;
    } else {
      const isFenced = next.localName === "mfenced";
      const tag = isFenced ? "mrow" : next.localName;
      stack.push({ markup: `</${tag}>`, base });
      base = baseInside([next], base);
      html += `<${tag}`;
      for (const [name, text] of Object.entries(next.attributes))
        html += ` ${name}="${escapeAttribute(withBase(name, text, base === outerBase ? undefined : base))}"`;
      html += ">";
      for (const child of (isFenced ? unfenced(next, base) : next.content).toReversed()) stack.push(child);
    }
  }
  return html;
}

/** Returns the element that a value is or holds, or else its text. */
export function elementOrText(value: unknown): XmlElement | string {
  // An XmlTool is recognized by its methods, so that the main entry point need not load the tools.
  const tool = value as { node?: () => unknown; getText?: () => unknown } | null | undefined;
  if (typeof tool?.node === "function" && typeof tool.getText === "function") {
    const node = tool.node();
    return node instanceof XmlElement ? node : toText(tool.getText());
  }
  return value instanceof XmlElement ? value : toText(value);
}

/**
 * The HTML of a `math` element is that element. For any other with child elements it is its content, and otherwise its
 * text. `base` applies inside the element, and URLs under another `xml:base` are resolved here.
 */
export function htmlOf(element: XmlElement, base: string | undefined): string {
  if (element.localName === "math") return asHtml([element], base);
  return element.children.length > 0 ? asHtml(element.content, base) : element.text;
}
