import type { Name } from "../../parse/names.ts";
import type { Parser } from "../../parse/parser.ts";
import { resolvePrefix, type Scope } from "../../parse/scope.ts";
import { type Tree, XmlElement } from "../../tree/element.ts";

interface OpenTag {
  name: Name;
  scope: Scope;
  /** Its entry on the scanner's tape. */
  entry: number;
  /** A number that no other start tag of the document has. */
  serial: number;
}

/** The start tags that are open outside any record. Most are never asked for, so they are copied only on demand. */
export class Ancestors {
  length = 0;
  private readonly tags: OpenTag[] = [];
  /** The copies of the outermost tags. */
  private readonly copies: XmlElement[] = [];
  private serials = 0;

  constructor(
    private readonly parser: Parser,
    private readonly tree: Tree,
    private readonly onCopied: (element: XmlElement, entry: number) => void,
  ) {}

  /** Adds the parser's start tag. */
  push(): void {
    const { node, namespaces } = this.parser;
    this.tags[this.length++] = { name: node.name, scope: namespaces.scope, entry: node.entry, serial: ++this.serials };
    if (node.entry < 0) this.copy();
  }

  pop(): void {
    if (this.copies.length === this.length--) this.copies.pop();
  }

  /** All of them, the outermost first. This must be called before the scanner's tape is replaced. */
  copy(): readonly XmlElement[] {
    const { copies, tree } = this;
    while (copies.length < this.length) {
      const { name, scope, entry } = this.tags[copies.length];
      const attributes = this.parser.node.copyAttributes(entry);
      const element = new XmlElement(
        name,
        tree.xmlns ? (resolvePrefix(scope, name.prefix) ?? "") : "",
        attributes,
        copies.at(-1),
        scope,
        tree,
      );
      copies.push(element);
      this.onCopied(element, entry);
    }
    return copies;
  }

  /** Identifies the ancestor this many levels up, or the nearest with this name, and so all ancestors above it. */
  serialOf(which: number | string): number {
    const { tags, length } = this;
    if (typeof which === "number") return tags[length - (which > length ? 1 : which)].serial;
    for (let at = length - 1; at >= 0; at--) if (tags[at].name.text === which) return tags[at].serial;
    return 0;
  }
}
