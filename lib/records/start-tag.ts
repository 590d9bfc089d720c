import type { Parser } from "../parse/parser.ts";
import type { NamedValue } from "../path/subject.ts";
import { startTagOf, treeOf } from "../tree/builder.ts";
import type { Tree, XmlElement } from "../tree/element.ts";
import type { StartTag } from "../tree/plans.ts";

/** The parser's current start tag, for matching against a path. Nothing is copied until it is requested. */
export class ParsedStartTag implements StartTag {
  readonly tree: Tree;

  constructor(private readonly parser: Parser) {
    this.tree = treeOf(parser);
  }

  get name(): string {
    return this.parser.node.name.text;
  }

  get localName(): string {
    return this.tree.xmlns ? this.parser.node.name.localName : this.name;
  }

  get prefix(): string {
    return this.tree.xmlns ? this.parser.node.name.prefix : "";
  }

  get namespaceURI(): string {
    return this.parser.namespaceURI;
  }

  attr(name: string): string | null {
    const { node } = this.parser;
    const index = node.indexOf(name);
    return index < 0 ? null : node.attributeValue(index);
  }

  listAttributes(): NamedValue[] {
    return this.toElement().listAttributes();
  }

  toElement(): XmlElement {
    return startTagOf(this.parser, this.tree);
  }
}
