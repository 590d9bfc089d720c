import { allowedInXml } from "../../base/characters.ts";
import load from "../../base/htmlparser2.cts";
import { markupTokenizer } from "../../base/markup-tokenizer.ts";
import { ALLOWED, HIDDEN } from "./allowed.ts";
import { OpenElements } from "./open-elements.ts";

const REFERENCES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const escaped = (text: string, special: RegExp): string =>
  allowedInXml(text).replace(special, (one) => REFERENCES[one]);

/** Rewrites any HTML so that it is balanced, and reads the same as HTML and as XML. Attributes are not yet filtered. */
export function balance(html: string): string {
  const { decodeHTML, decodeHTMLAttribute } = load.entities();
  const open = new OpenElements();
  const attributes = new Map<string, string>();
  const nameAt = (start: number, end: number): string => html.slice(start, end).toLowerCase();
  let [result, element, attribute, value, hiddenBy] = ["", "", "", "", ""];
  const startTag = (isSelfClosing: boolean): void => {
    if (hiddenBy !== "") return;
    if (HIDDEN.test(element) && !(isSelfClosing && element === "svg")) hiddenBy = element;
    else if (ALLOWED.has(element))
      result += open.start(element, Array.from(attributes, ([name, text]) => ` ${name}="${text}"`).join(""));
  };
  const tokenizer = markupTokenizer(false, {
    onopentagname(start, end) {
      element = nameAt(start, end);
      attributes.clear();
    },
    onattribname(start, end) {
      [attribute, value] = [nameAt(start, end), ""];
    },
    onattribdata(start, end) {
      value += html.slice(start, end);
    },
    onattribend() {
      if (/^[a-z]+$/.test(attribute) && !attributes.has(attribute))
        attributes.set(attribute, escaped(decodeHTMLAttribute(value), /[&<>"]/g));
    },
    onopentagend: () => startTag(false),
    onselfclosingtag: () => startTag(true),
    onclosetag(start, end) {
      if (hiddenBy === "") result += open.end(nameAt(start, end));
      else if (hiddenBy === nameAt(start, end)) hiddenBy = "";
    },
    ontext(start, end) {
      if (hiddenBy === "" && start >= 0) result += escaped(decodeHTML(html.slice(start, end)), /[&<>]/g);
    },
  });
  tokenizer.write(html);
  tokenizer.end();
  return result + open.closeFrom(0);
}
