import { brief } from "../../base/excerpt.ts";
import { explain } from "../../base/explanation.ts";
import { Kind } from "../../parse/kind.ts";
import type { Position } from "../../parse/locator.ts";
import type { Parser } from "../../parse/parser.ts";
import type { Tree, XmlElement } from "../../tree/element.ts";
import { elementOf, isLeaf, rootOf, type TreeNode } from "../../tree/leaf.ts";
import type { ParsedStartTag } from "../start-tag.ts";
import { type Lookup, notPrepared } from "./lookup.ts";
import { Watch, type WatchOwner } from "./watch.ts";

const byTree = new WeakMap<Tree, Surroundings>();

/** The surroundings of a node, if it comes from a stream of records. */
export const surroundingsOf = (node: TreeNode): Surroundings | undefined => byTree.get(elementOf(node).tree);

/**
 * What is known outside the current record: its ancestors' start tags, and the lookups' matches in their content so
 * far.
 */
export class Surroundings implements WatchOwner {
  /** The start tags that are open outside any record, the outermost first. */
  readonly ancestors: XmlElement[] = [];
  /** The position of each element of the record, if any field needs them. */
  positions: ReadonlyMap<XmlElement, Position> | undefined = undefined;
  private readonly lookups: Lookup[] = [];
  /** The watches of all open ancestors in one array. `firstWatch` has the index of each ancestor's first watch. */
  private readonly watches: Watch[] = [];
  private readonly firstWatch: number[] = [];
  /** For each depth, one watch per lookup. They are reused, because any element may turn out to be an ancestor. */
  private readonly spares: Watch[][] = [];
  private readonly order = new WeakMap<XmlElement, number>();
  private readonly late = new Set<string>();
  private startTags = 0;
  private characters = 0;

  constructor(
    readonly parser: Parser,
    readonly tag: ParsedStartTag,
  ) {}

  /** Call this before reading starts, if any expression needs these surroundings. */
  prepare(lookups: readonly Lookup[]): void {
    byTree.set(this.tag.tree, this);
    for (const lookup of lookups) if (!this.lookups.includes(lookup)) this.lookups.push(lookup);
  }

  /** Whether `feed` must see the nodes outside the records. */
  get isWatching(): boolean {
    return this.lookups.length > 0;
  }

  /** Call this when the current start tag is not a record, before its content is read. */
  open(): void {
    const { ancestors, lookups, watches } = this;
    const element = this.tag.toElement();
    element.linkTo(ancestors[ancestors.length - 1]);
    const depth = ancestors.push(element) - 1;
    if (lookups.length === 0) return;
    this.number(element);
    this.firstWatch.push(watches.length);
    this.spares[depth] ??= lookups.map((lookup) => new Watch(lookup, this));
    for (const watch of this.spares[depth])
      if (watch.lookup.startsAt(element)) watches.push(watch.start(element, depth));
  }

  close(): void {
    this.ancestors.pop();
    if (this.lookups.length === 0) return;
    for (const first = this.firstWatch.pop() as number; this.watches.length > first; ) this.watches.pop()?.end();
  }

  feed(): void {
    if (this.parser.node.kind === Kind.Element) this.startTags++;
    for (const watch of this.watches) watch.feed();
  }

  /** Whether the content of the element that has just been fed can be skipped. */
  isIdleBelow(depth: number): boolean {
    for (const watch of this.watches) if (!watch.isIdleBelow(depth)) return false;
    return true;
  }

  isAncestor(node: TreeNode): boolean {
    return this.ancestors.includes(node as XmlElement);
  }

  /** Returns `undefined` if the node is not an open ancestor, which means that it is completely in memory. */
  watchOf(node: TreeNode | undefined, lookup: Lookup): Watch | undefined {
    const depth = this.ancestors.lastIndexOf(node as XmlElement);
    if (depth < 0) return undefined;
    const watch = this.spares[depth]?.[this.lookups.indexOf(lookup)];
    if (!watch) throw notPrepared(lookup.source);
    return watch;
  }

  /** Runs `evaluate` while the node's tree is temporarily linked to the open ancestors. */
  linked<T>(node: TreeNode, evaluate: () => T): T {
    const root = rootOf(elementOf(node));
    if (root === this.ancestors[0]) return evaluate();
    root.linkTo(this.ancestors[this.ancestors.length - 1]);
    try {
      return evaluate();
    } finally {
      root.unlinkFromParent();
    }
  }

  /** Sorts nodes that come from several copies of the document's elements, and removes duplicates. */
  inOrder(nodes: TreeNode[]): TreeNode[] {
    const orderOf = (node: TreeNode): number =>
      this.order.get(elementOf(node)) ?? this.ancestors.indexOf(elementOf(node)) >>> 0;
    const identityOf = (node: TreeNode): unknown => {
      if (!this.order.has(elementOf(node))) return node;
      return isLeaf(node) ? `${orderOf(node)} ${node.type} ${node.name} ${node.index}` : orderOf(node);
    };
    // Of two copies, one may be only a start tag, but then no text is read from either.
    const distinct = new Map(nodes.map((node) => [identityOf(node), node]));
    return [...distinct.values()].sort((a, b) => orderOf(a) - orderOf(b));
  }

  lineOf(element: XmlElement): number {
    const { document, node } = this.parser;
    return (this.positions?.get(element) ?? document.locator.position(node.start)).line;
  }

  countSize(characters: number): void {
    const { document, node } = this.parser;
    this.characters += characters;
    if (this.characters > document.limits.record) throw this.parser.fail(document.limitError("record", node.start));
  }

  number(element: XmlElement): XmlElement {
    this.order.set(element, this.startTags);
    return element;
  }

  reportLate({ source }: Lookup): void {
    if (this.late.has(source)) return;
    this.late.add(source);
    const problem = `"${brief(source)}" looks back for a value that appears here, after a record that needed it`;
    const reason = explain(problem, "select the element that contains both, and read the records as a list field");
    this.parser.document.warn("LATE_VALUE", reason, this.parser.node.start);
  }
}
