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

export function markupOf({ node }: Parser): Markup {
  const type = node.kind === Kind.CData ? "cdata" : node.kind === Kind.Comment ? "comment" : "processing-instruction";
  return new Markup(type, node.name.text, detach(node.value));
}

/** Builds one element after another from a parser's nodes. */
export class TreeBuilder {
  /** If set, receives the position of each element of the tree being built. */
  positions: Map<XmlElement, Position> | undefined = undefined;
  /** The element of the last start tag. */
  latest: XmlElement | undefined = undefined;
  private element: XmlElement | undefined = undefined;
  /** The children of all open elements in one array, so that each element gets an array of exactly the right size. */
  private readonly children: Child[] = [];
  private readonly firstChild: number[] = [];
  /** For each open element, whether it contains a comment, processing instruction or CDATA section. */
  private readonly markups: boolean[] = [];
  private characters = 0;
  private weight = 0;

  constructor(
    private readonly parser: Parser,
    private readonly tree: Tree = treeOf(parser),
  ) {}

  /** The approximate memory use of the last element, in characters. */
  get size(): number {
    return Math.max(this.characters, this.weight);
  }

  /** Adds the parser's current node. The first node must be a start tag. Returns that element once it is complete. */
  add(): XmlElement | undefined {
    const { node } = this.parser;
    if (node.kind === Kind.Element) return this.open();
    if (node.kind === Kind.EndElement) return this.close();
    const { children } = this;
    const { value } = node;
    this.count(value.length, Weight.Text);
    const isPlain = node.kind === Kind.Text || node.kind === Kind.Whitespace;
    // Text nodes are adjacent only where lenient mode has dropped something between them.
    const followsText =
      children.length > this.firstChild[this.firstChild.length - 1] &&
      typeof children[children.length - 1] === "string";
    if (isPlain && followsText) children[children.length - 1] += detach(value);
    else children.push(isPlain ? detach(value) : markupOf(this.parser));
    if (!isPlain) this.markups[this.firstChild.length - 1] = true;
    return undefined;
  }

  private open(): XmlElement | undefined {
    const { parser, element: parent } = this;
    const { node } = parser;
    if (!parent) {
      this.characters = this.weight = 0;
      this.positions?.clear();
    }
    let characters = node.name.text.length + 3;
    for (let at = 0; at < node.attributeCount; at++) {
      characters += node.attributeName(at).text.length + node.attributeValue(at).length + 4;
    }
    this.count(characters, Weight.Element + node.attributeCount * Weight.Attribute);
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
    this.count(element.name.length + 2, 0);
    const nodes = this.children.splice(this.firstChild.pop() as number);
    element.fill(nodes, this.markups[this.firstChild.length]);
    this.element = element.parent;
    return this.element ? undefined : element;
  }

  private count(characters: number, weight: number): void {
    const { record } = this.parser.document.limits;
    this.characters += characters;
    this.weight += weight;
    if (this.characters > record || (this.weight > record && this.weight > DEFAULT_LIMITS.record)) {
      throw this.parser.fail(this.parser.document.limitError("record", this.parser.node.start));
    }
  }
}
