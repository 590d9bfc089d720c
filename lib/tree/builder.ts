import { DEFAULT_LIMITS } from "../base/limits.ts";
import { detach } from "../base/strings.ts";
import { Kind } from "../parse/kind.ts";
import type { Position } from "../parse/locator.ts";
import type { Parser } from "../parse/parser.ts";
import { type Child, NO_ATTRIBUTES, type Tree, XmlElement } from "./element.ts";
import { Markup } from "./markup.ts";
import { bindingsOf } from "./plans.ts";

/**
 * The approximate memory use of each node, in 8-byte words. Without this count, an element that contains only `<a/>`
 * children would exhaust the heap long before it reached the character limit.
 */
const enum Weight {
  Element = 28,
  Attribute = 12,
  Text = 8,
}

export function treeOf({ document }: Parser): Tree {
  return { bindings: bindingsOf(document.options), xmlns: document.xmlns };
}

/** The current element, without its content. */
export function startTagOf(parser: Parser, tree: Tree, parent?: XmlElement): XmlElement {
  const { node, namespaces } = parser;
  const attributes = node.attributeCount === 0 ? NO_ATTRIBUTES : node.copyAttributes();
  return new XmlElement(node.name, namespaces.elementUri(node.name), attributes, parent, namespaces.scope, tree);
}

export function markupOf(kind: Kind, name: string, value: string): Markup {
  const type = kind === Kind.CData ? "cdata" : kind === Kind.Comment ? "comment" : "processing-instruction";
  return new Markup(type, name, detach(value));
}

/** Counts the nodes that are kept in memory against `limits.record`. */
export class TreeSize {
  private characters = 0;
  private weight = 0;
  private marked = [0, 0];

  constructor(private readonly parser: Parser) {}

  /** The approximate memory use, in characters. */
  get total(): number {
    return Math.max(this.characters, this.weight);
  }

  reset(): void {
    this.characters = this.weight = 0;
  }

  mark(): void {
    this.marked = [this.characters, this.weight];
  }

  /** Forgets the nodes that were added after `mark`. */
  returnToMark(): void {
    [this.characters, this.weight] = this.marked;
  }

  /** Adds the parser's current node. */
  add(): void {
    const { node, document } = this.parser;
    if (node.kind === Kind.Element) {
      this.characters += node.name.text.length + 3;
      for (let at = 0; at < node.attributeCount; at++)
        this.characters += node.attributeName(at).text.length + node.attributeValue(at).length + 4;
      this.weight += Weight.Element + node.attributeCount * Weight.Attribute;
    } else if (node.kind === Kind.EndElement) this.characters += node.name.text.length + 2;
    else {
      this.characters += node.value.length;
      this.weight += Weight.Text;
    }
    const { record } = document.limits;
    if (this.characters > record || (this.weight > record && this.weight > DEFAULT_LIMITS.record))
      throw this.parser.fail(document.limitError("record", node.start));
  }
}

/** Builds one element after another from a parser's nodes. */
export class TreeBuilder {
  /** If set, receives the position of each element. */
  positions: WeakMap<XmlElement, Position> | undefined = undefined;
  /** The element of the last start tag. */
  latest: XmlElement | undefined = undefined;
  private element: XmlElement | undefined = undefined;
  /** The children of all open elements in one array, so that each element gets an array of exactly the right size. */
  private readonly children: Child[] = [];
  private readonly firstChild: number[] = [];
  /** For each open element, whether it contains a comment, processing instruction or CDATA section. */
  private readonly markups: boolean[] = [];
  /** The size of the last element. */
  readonly size: TreeSize;

  constructor(
    private readonly parser: Parser,
    private readonly tree: Tree = treeOf(parser),
  ) {
    this.size = new TreeSize(parser);
  }

  /** Adds the parser's current node. The first node must be a start tag. Returns that element once it is complete. */
  add(): XmlElement | undefined {
    const { node } = this.parser;
    if (!this.element) this.size.reset();
    this.size.add();
    if (node.kind === Kind.Element) return this.open();
    if (node.kind === Kind.EndElement) return this.close();
    const { children } = this;
    const { value } = node;
    const isPlain = node.kind === Kind.Text || node.kind === Kind.Whitespace;
    // Text nodes are adjacent only where lenient mode has dropped something between them.
    const followsText =
      children.length > this.firstChild[this.firstChild.length - 1] &&
      typeof children[children.length - 1] === "string";
    if (isPlain && followsText) children[children.length - 1] += detach(value);
    else children.push(isPlain ? detach(value) : markupOf(node.kind, node.name.text, value));
    if (!isPlain) this.markups[this.firstChild.length - 1] = true;
    return undefined;
  }

  private open(): XmlElement | undefined {
    const { parser, element: parent } = this;
    const { node } = parser;
    const element = startTagOf(parser, this.tree, parent);
    this.latest = element;
    this.positions?.set(element, parser.document.locator.position(node.start));
    if (parent) this.children.push(element);
    if (node.isEmpty) return parent ? undefined : element;
    this.element = element;
    this.markups[this.firstChild.length] = false;
    this.firstChild.push(this.children.length);
    return undefined;
  }

  private close(): XmlElement | undefined {
    const element = this.element as XmlElement;
    const nodes = this.children.splice(this.firstChild.pop() as number);
    element.fill(nodes, this.markups[this.firstChild.length]);
    this.element = element.parent;
    return this.element ? undefined : element;
  }
}
