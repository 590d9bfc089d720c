import { brief } from "../../base/excerpt.ts";
import { explain } from "../../base/explanation.ts";
import { type FastPath, NotWhole } from "../../parse/fast/fast-path.ts";
import { Kind } from "../../parse/kind.ts";
import type { Position } from "../../parse/locator.ts";
import { NO_NAME } from "../../parse/names.ts";
import type { Parser } from "../../parse/parser.ts";
import { DOCUMENT_SCOPE } from "../../parse/scope.ts";
import { inDocumentOrder } from "../../tree/document-order.ts";
import { NO_ATTRIBUTES, type Tree, XmlElement } from "../../tree/element.ts";
import { elementOf, rootOf, type TreeNode } from "../../tree/leaf.ts";
import type { ParsedStartTag } from "../start-tag.ts";
import { TapeNavigator } from "../tape/navigator.ts";
import type { RecordTape } from "../tape/record-tape.ts";
import { Ancestors } from "./ancestors.ts";
import { inOrderOfCopies } from "./copy-order.ts";
import { type Lookup, notPrepared } from "./lookup.ts";
import { Watch } from "./watch.ts";

const byTree = new WeakMap<Tree, Surroundings>();

/** The surroundings of a node, if it comes from a stream of records. */
export const surroundingsOf = (node: TreeNode): Surroundings | undefined => byTree.get(elementOf(node).tree);

/** An element on a tape never counts for more against `limits.record` than this factor times its size. */
const MAX_COST_FACTOR = 8;
/** Start tags at the same offset, such as those from one entity, differ by this much in their order. */
const ORDER_STEP = 2 ** -20;

/**
 * What is known outside the current record: its ancestors' start tags, and the lookups' matches in their content so
 * far.
 */
export class Surroundings {
  readonly navigator: TapeNavigator;
  /** The position of each element of the record, if any field needs them. */
  positions: WeakMap<XmlElement, Position> | undefined = undefined;
  /** Whether `feed` must see the nodes outside the records. */
  isWatching = false;
  /** Changes whenever the result of a lookup does. */
  version = 0;
  private readonly openTags: Ancestors;
  private readonly lookups: Lookup[] = [];
  /** The watches of all open ancestors in one array. `firstWatch` has the index of each ancestor's first watch. */
  private readonly watches: Watch[] = [];
  private readonly firstWatch: number[] = [];
  /** For each depth, one watch per lookup. They are reused, because any element may turn out to be an ancestor. */
  private readonly spares: Watch[][] = [];
  private readonly orders = new WeakMap<XmlElement, number>();
  /** The order of the last start tag that was not on the scanner's tape. */
  private lastOrder = -1;
  private readonly results = new Map<object, { serial: number; version: number; value: unknown }>();
  private standIn: XmlElement | undefined = undefined;
  private readonly late = new Set<string>();
  private characters = 0;

  constructor(
    readonly parser: Parser,
    readonly tag: ParsedStartTag,
  ) {
    this.navigator = new TapeNavigator(this);
    this.openTags = new Ancestors(parser, tag.tree, (element, entry) => {
      if (this.isWatching) this.orders.set(element, entry < 0 ? this.lastOrder : parser.node.offsetOf(entry));
    });
  }

  /** Call this before reading starts, if any expression needs these surroundings. */
  prepare(lookups: readonly Lookup[]): void {
    byTree.set(this.tag.tree, this);
    for (const lookup of lookups) if (!this.lookups.includes(lookup)) this.lookups.push(lookup);
    this.isWatching = this.lookups.length > 0;
  }

  keepPositions(): WeakMap<XmlElement, Position> {
    this.positions ??= new WeakMap();
    return this.positions;
  }

  /** The start tags that are open outside any record, the outermost first. */
  get ancestors(): readonly XmlElement[] {
    return this.openTags.copy();
  }

  /** Call this before the parser is filled. */
  copyAncestors(): void {
    this.openTags.copy();
  }

  /** While watching: a number for the current start tag that sorts into document order. It is near the tag's offset. */
  get order(): number {
    const { node } = this.parser;
    return this.isWatching && node.entry >= 0 ? node.start : this.lastOrder;
  }

  /** Call this when the current start tag is not a record, before its content is read. */
  open(): void {
    const { lookups, watches } = this;
    const depth = this.openTags.length;
    this.openTags.push();
    if (!this.isWatching) return;
    this.firstWatch.push(watches.length);
    this.spares[depth] ??= lookups.map((lookup) => new Watch(lookup, this));
    for (const watch of this.spares[depth]) if (watch.lookup.startsAt(this.tag)) watches.push(watch.start(depth));
  }

  close(): void {
    this.openTags.pop();
    if (!this.isWatching) return;
    for (const first = this.firstWatch.pop() as number; this.watches.length > first; ) this.watches.pop()?.end();
  }

  feed(): void {
    const { node } = this.parser;
    if (node.kind === Kind.Element && node.entry < 0)
      this.lastOrder = Math.max(node.start, this.lastOrder + ORDER_STEP);
    for (const watch of this.watches) watch.feed();
  }

  /**
   * The tape entry of the current element, if it is complete on the scanner's tape, and this many copies of it cannot
   * exceed `limits.record`. Only the code that reads node by node then has to enforce that limit.
   */
  wholeElement(mayWait: boolean, copies: number): number | NotWhole {
    const { parser } = this;
    const entry = parser.wholeElement(mayWait);
    if (entry < 0) return entry;
    const size = (parser.fast as FastPath).piece.sizeOf(entry);
    return MAX_COST_FACTOR * copies * size > parser.document.limits.record ? NotWhole.Never : entry;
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

  /**
   * Evaluates an expression that reads nothing of the record, once for the ancestor that it starts at: see
   * `Ancestors.serialOf`. Returns `undefined` if the record has no ancestors.
   */
  fromAncestor(which: number | string, evaluate: (record: XmlElement, surroundings: Surroundings) => unknown): unknown {
    if (this.openTags.length === 0) return undefined;
    const { version, results } = this;
    const serial = this.openTags.serialOf(which);
    const known = results.get(evaluate);
    if (known?.serial === serial && known.version === version) return known.value;
    this.standIn ??= new XmlElement(NO_NAME, "", NO_ATTRIBUTES, undefined, DOCUMENT_SCOPE, this.tag.tree);
    this.standIn.linkTo(this.ancestors.at(-1));
    const value = evaluate(this.standIn, this);
    results.set(evaluate, { serial, version, value });
    return value;
  }

  /** Sorts nodes of the record and its surroundings into document order, and removes duplicates. */
  inOrder(nodes: TreeNode[]): TreeNode[] {
    if (this.isWatching) return inOrderOfCopies(nodes, (element) => this.orders.get(element) as number);
    const inRecord = nodes.find((node) => rootOf(elementOf(node)) !== this.ancestors[0]);
    return inRecord ? this.linked(inRecord, () => inDocumentOrder(nodes)) : inDocumentOrder(nodes);
  }

  lineOf(element: XmlElement): number {
    const { document, node } = this.parser;
    return (this.positions?.get(element) ?? document.locator.position(node.start)).line;
  }

  /** Counts characters against `limits.record`. A negative number releases them. */
  countSize(characters: number): void {
    const { document, node } = this.parser;
    this.characters += characters;
    if (this.characters > document.limits.record) throw this.parser.fail(document.limitError("record", node.start));
  }

  /** Records the document order of a copy of the current start tag. */
  number(element: XmlElement): XmlElement {
    if (this.isWatching) this.orders.set(element, this.order);
    return element;
  }

  /** Records the order and position of an element that was built from a tape. */
  note(element: XmlElement, tape: RecordTape, entry: number): void {
    if (this.isWatching) this.orders.set(element, tape.orderOf(entry));
    if (tape === this.navigator.tape) this.positions?.set(element, tape.positionOf(entry) as Position);
  }

  reportLate({ source }: Lookup): void {
    if (this.late.has(source)) return;
    this.late.add(source);
    const problem = `"${brief(source)}" looks back for a value that appears here, after a record that needed it`;
    const reason = explain(problem, "select the element that contains both, and read the records as a list field");
    this.parser.document.warn("LATE_VALUE", reason, this.parser.node.start);
  }
}
