import { isQualifiedName } from "../base/characters.ts";
import { VOID_ELEMENTS } from "../base/markup-tokenizer.ts";
import { memoize } from "../base/strings.ts";

/** Returns the engine's interned copy of a string, which compares by identity and keeps no input chunk in memory. */
function intern(text: string): string {
  const holder = Object.create(null);
  holder[text] = 0;
  return Object.keys(holder)[0];
}

/** An element or attribute name, split into its parts once. Compare by `text`: one name may have several instances. */
export class Name {
  readonly text: string;
  readonly prefix: string;
  readonly localName: string;
  /** Whether its use of colons is valid according to Namespaces in XML. */
  readonly isQualified: boolean;
  /** Whether namespace processing has to examine it. */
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

const cachedName = memoize(2000, (text) => new Name(text));

export function nameOf(text: string): Name {
  if (text === "") return NO_NAME;
  return text.length > 200 ? new Name(text) : cachedName(text);
}
