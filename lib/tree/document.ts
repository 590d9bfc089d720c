import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import { drain, drainAsync, type Pull } from "../parse/pull.ts";
import { Status } from "../parse/token.ts";
import { markupOf, TreeBuilder, treeOf } from "./builder.ts";
import type { XmlElement } from "./element.ts";
import type { Markup } from "./markup.ts";

/** Reads a whole document and collects its root elements. Only the lenient and html modes allow more than one. */
class DocumentLoader implements Pull {
  readonly roots: XmlElement[] = [];
  private readonly before: Markup[] = [];
  private readonly after: Markup[] = [];
  private readonly builder: TreeBuilder;

  constructor(readonly parser: Parser) {
    this.builder = new TreeBuilder(parser, { ...treeOf(parser), before: this.before, after: this.after });
  }

  next(): Status {
    const { parser, roots } = this;
    for (;;) {
      const status = parser.next();
      if (status !== Status.Node) return status;
      const { kind, depth } = parser.node;
      if (depth > 0 || kind === Kind.Element || kind === Kind.EndElement) {
        const root = this.builder.add();
        if (root) roots.push(root);
      } else if (kind === Kind.Comment || kind === Kind.Instruction) {
        (roots.length > 0 ? this.after : this.before).push(
          markupOf(parser.node.kind, parser.node.name.text, parser.node.value),
        );
      }
    }
  }
}

export function loadDocument(parser: Parser): XmlElement[] {
  const loader = new DocumentLoader(parser);
  drain(loader);
  return loader.roots;
}

export function loadDocumentAsync(parser: Parser): Promise<XmlElement[]> {
  const loader = new DocumentLoader(parser);
  return drainAsync(loader).then(() => loader.roots);
}
