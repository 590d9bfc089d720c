import type { FastPath } from "../../parse/fast/fast-path.ts";
import { Kind } from "../../parse/kind.ts";
import { Matcher } from "../../path/matcher.ts";
import { parseNumber } from "../../path/numbers.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import type { XmlElement } from "../../tree/element.ts";
import { stringValueOf, type TreeNode } from "../../tree/leaf.ts";
import { TREE_NAVIGATOR } from "../../tree/navigator.ts";
import { walk } from "../../tree/select.ts";
import { type FieldNode, TapeNavigator } from "../tape/navigator.ts";
import type { Lookup } from "./lookup.ts";
import type { Surroundings } from "./surroundings.ts";

/** The nodes of one match, and their size in characters. */
interface Match {
  nodes: TreeNode[];
  size: number;
}

/** The minimum size of a node that is kept, because even an empty node uses memory. */
const NODE_SIZE = 32;

/** Adds the number of nodes, or their values, to `start`. */
export function totalOf(nodes: readonly TreeNode[], total: Lookup["total"], start = 0): number {
  return total === "sum"
    ? nodes.reduce((sum, node) => sum + parseNumber(stringValueOf(node)), start)
    : start + nodes.length;
}

/** Matches one lookup against the content of one open ancestor, and keeps only what the lookup needs. */
export class Watch {
  private readonly matcher: Matcher;
  private navigator: TapeNavigator | undefined = undefined;
  private builder: TreeBuilder | undefined = undefined;
  /** While an element is built: whether it is known to match, or has yet to be tested. */
  private building: "match" | "candidate" | undefined = undefined;
  /** The depth of the innermost element that the matcher has entered. */
  private depth = 0;
  private idleBelow = Infinity;
  private matches: Match[] = [];
  private all: TreeNode[] = [];
  /** The number of matches, or their sum. */
  private count = 0;
  private size = 0;
  /** A sibling counts only once the next has begun, so that no element precedes itself. */
  private pending: Match | undefined = undefined;
  private isUsed = false;
  private top = 0;

  constructor(
    readonly lookup: Lookup,
    private readonly surroundings: Surroundings,
  ) {
    this.matcher = new Matcher(lookup.plan);
  }

  /** Begins at an ancestor's start tag. */
  start(depth: number): this {
    this.top = this.depth = depth;
    this.idleBelow = Infinity;
    this.count = 0;
    this.isUsed = false;
    this.building = this.pending = undefined;
    if (this.matcher.start().hasEnd) this.takeAttributes(this.surroundings.ancestors[depth]);
    return this;
  }

  end(): void {
    if (this.size === 0) return;
    this.surroundings.countSize(-this.size);
    this.size = 0;
    this.matches = [];
    this.all = [];
  }

  /** Whether nothing inside the element that has just been fed can matter. */
  isIdleBelow(depth: number): boolean {
    return this.building === undefined && this.idleBelow <= depth;
  }

  /** Handles the parser's current node. End tags are needed only while an element is being built. */
  feed(): void {
    const { matcher, surroundings } = this;
    const { kind, depth } = surroundings.parser.node;
    if (this.building) this.build();
    else if (kind === Kind.Element && depth <= this.idleBelow) {
      if (this.pending && depth === this.top + 1) this.keep(this.pending);
      if (this.idleBelow < 0) return;
      for (; this.depth >= depth; this.depth--) matcher.leave();
      this.idleBelow = depth;
      if (matcher.needsContent(surroundings.tag)) this.building = "candidate";
      else this.enter(depth);
      if (this.building) this.build();
    }
  }

  /** The nodes so far, in document order. */
  nodes(): readonly TreeNode[] {
    const { keep } = this.lookup;
    this.isUsed = true;
    return typeof keep === "number" ? (this.matches[this.matches.length - keep]?.nodes ?? []) : this.all;
  }

  total(): number {
    const nodes = this.nodes();
    const { keep, total } = this.lookup;
    return keep === "total" ? this.count : totalOf(nodes, total);
  }

  private enter(depth: number): void {
    const { matcher, lookup, surroundings } = this;
    matcher.enter(surroundings.tag);
    this.depth = depth;
    if (matcher.canMatchBelow) this.idleBelow = Infinity;
    if (!matcher.hasEnd) return;
    if (lookup.plan.ends[0].type === "attribute")
      this.takeAttributes(surroundings.number(surroundings.tag.toElement()));
    else if (!lookup.needsContent) this.found([surroundings.number(surroundings.tag.toElement())], 0);
    else if (!this.takeFromTape()) this.building = "match";
  }

  /**
   * If only a part of a sibling is kept, and for a short time, the rest need not be built. Any other match counts at its
   * end tag, because it may contain records, which must not see it.
   */
  private takeFromTape(): boolean {
    const { surroundings } = this;
    const { rest, keep, isOfSiblings } = this.lookup;
    if (!rest || !isOfSiblings || keep === "all") return false;
    const entry = surroundings.wholeElement(false, 1);
    if (entry < 0) return false;
    const { piece } = surroundings.parser.fast as FastPath;
    this.navigator ??= new TapeNavigator(surroundings);
    const { navigator } = this;
    navigator.tape.loadWhole(piece, entry);
    const nodes = (rest(navigator, entry, 1) as FieldNode[]).map((node) => navigator.toTree(node));
    this.add(
      nodes,
      nodes.reduce((size, node) => size + stringValueOf(node).length, 0),
    );
    return true;
  }

  private takeAttributes(owner: XmlElement): void {
    const [end] = this.lookup.plan.ends;
    const nodes = (end.type === "attribute" ? end.test.all(owner) : []).map(
      ({ name, value }): TreeNode => ({ type: "attribute", owner, name, value, index: 0 }),
    );
    if (nodes.length > 0) this.found(nodes, Object.values(owner.attributes).join("").length);
  }

  private build(): void {
    const { matcher, surroundings } = this;
    this.builder ??= new TreeBuilder(surroundings.parser, surroundings.tag.tree);
    const element = this.builder.add();
    if (surroundings.parser.node.kind === Kind.Element) surroundings.number(this.builder.latest as XmlElement);
    if (!element) return;
    const nodes: TreeNode[] = this.building === "match" ? [element] : [];
    if (this.building === "candidate") walk(matcher, [element], nodes, {});
    else if (matcher.canMatchBelow) walk(matcher, element.content, nodes, {});
    this.building = undefined;
    if (nodes.length > 0) this.found(nodes, this.builder.size.total);
  }

  private found(reached: TreeNode[], size: number): void {
    const { rest } = this.lookup;
    this.add(
      rest ? [...new Set(reached.flatMap((node) => rest(TREE_NAVIGATOR, node, 1) as TreeNode[]))] : reached,
      size,
    );
  }

  private add(nodes: TreeNode[], size: number): void {
    const match = { nodes, size: size + NODE_SIZE * (nodes.length + 1) };
    if (this.lookup.isOfSiblings) this.pending = match;
    else this.keep(match);
  }

  private keep(match: Match): void {
    const { lookup, surroundings } = this;
    const { keep } = lookup;
    this.pending = undefined;
    if (match.nodes.length === 0 && typeof keep !== "number") return;
    if (this.isUsed && !lookup.isOfSiblings) surroundings.reportLate(lookup);
    surroundings.version++;
    if (keep === "total") {
      this.count = totalOf(match.nodes, lookup.total, this.count);
      return;
    }
    if (keep === "first") this.idleBelow = -1;
    if (typeof keep !== "number") for (const node of match.nodes) this.all.push(node);
    const dropped = typeof keep === "number" && this.matches.push(match) > keep ? this.matches.shift() : undefined;
    const added = match.size - (dropped?.size ?? 0);
    this.size += added;
    surroundings.countSize(added);
  }
}
