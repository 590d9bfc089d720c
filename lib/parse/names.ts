import { isQualifiedName } from "../base/characters.ts";
import { VOID_ELEMENTS } from "../base/markup-tokenizer.ts";
import { memoize } from "../base/strings.ts";

/** The engine's own copy of a property name: it compares by identity and keeps no chunk alive. */
function intern(text: string): string {
  const holder = Object.create(null);
  holder[text] = 0;
  return Object.keys(holder)[0];
}

/** An element's or attribute's name, taken apart once. Compare `text`: one spelling may have several of these. */
export class Name {
  readonly text: string;
  readonly prefix: string;
  readonly localName: string;
  /** Whether its colons are as Namespaces in XML wants them. */
  readonly isQualified: boolean;
  /** Whether it needs a look from namespace processing. */
  readonly isNamespaced: boolean;
  readonly isVoidInHtml: boolean;

  constructor(text: string) {
    const colon = text.indexOf(":");
    this.text = intern(text);
    this.isQualified = colon < 0 || isQualifiedName(text);
    this.prefix = colon >= 0 && this.isQualified ? intern(text.slice(0, colon)) : "";
    this.localName = this.prefix === "" ? this.text : intern(text.slice(colon + 1));
    this.isNamespaced = colon >= 0 || text === "xmlns";
    this.isVoidInHtml = VOID_ELEMENTS.has(text.toLowerCase());
  }
}

export const NO_NAME = new Name("");

const remembered = memoize(2000, (text) => new Name(text));

export function nameOf(text: string): Name {
  if (text === "") return NO_NAME;
  return text.length > 200 ? new Name(text) : remembered(text);
}
