import type { TokenizerCallbacks } from "htmlparser2";
import { allowedInXml } from "../../base/characters.ts";
import load from "../../base/htmlparser2.cts";
import { markupTokenizer } from "../../base/markup-tokenizer.ts";
import { withoutMathPrefix } from "./allowed.ts";
import { withBase } from "./base.ts";
import { OpenElements } from "./open-elements.ts";

const REFERENCES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const escaped = (text: string, special: RegExp): string =>
  allowedInXml(text).replace(special, (one) => REFERENCES[one]);

/**
 * Rewrites any HTML so that it is balanced, has only allowed names, and reads the same as HTML and as XML. URLs are not
 * yet checked.
 */
export function balance(html: string, base?: string): string {
  const { decodeHTML, decodeHTMLAttribute } = load.entities();
  const open = new OpenElements();
  const attributes = new Map<string, string>();
  const nameAt = (start: number, end: number): string => html.slice(start, end).toLowerCase();
  let [element, attribute, value] = ["", "", ""];
  const callbacks: Partial<TokenizerCallbacks> = {
    isInForeignContext: () => open.isInSvg,
    onopentagname(start, end) {
      element = withoutMathPrefix(nameAt(start, end));
      attributes.clear();
    },
    onattribname(start, end) {
      [attribute, value] = [nameAt(start, end), ""];
    },
    onattribdata(start, end) {
      value += html.slice(start, end);
    },
    onattribend() {
      if (attributes.has(attribute)) return;
      attributes.set(attribute, escaped(withBase(attribute, decodeHTMLAttribute(value), base), /[&<>"]/g));
    },
    onopentagend: () => open.start(element, attributes, false),
    onselfclosingtag: () => open.start(element, attributes, true),
    onclosetag: (start, end) => open.end(withoutMathPrefix(nameAt(start, end))),
    ontext(start, end) {
      if (start >= 0) open.text(escaped(decodeHTML(html.slice(start, end)), /[&<>]/g));
    },
  };
  // Feeds contain XHTML, in which `<script/>` and `<iframe/>` are complete elements.
  const tokenizer = markupTokenizer(false, callbacks, true);
  tokenizer.write(html);
  tokenizer.end();
  return open.finish();
}
