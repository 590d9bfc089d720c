import { Kind } from "../../parse/kind.ts";
import type { Parser } from "../../parse/parser.ts";
import { Matcher } from "../../path/matcher.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import type { XmlElement } from "../../tree/element.ts";
import type { TreeNode } from "../../tree/leaf.ts";
import { walk } from "../../tree/select.ts";
import type { ParsedStartTag } from "../start-tag.ts";
import type { Lookup } from "./lookup.ts";

/** What a `Watch` needs from the record stream that owns it. */
export interface WatchOwner {
  readonly parser: Parser;
  readonly tag: ParsedStartTag;
  /** Counts characters against `limits.record`. A negative number releases them. */
  countSize(characters: number): void;
  /** Records an element's document order. It must be a copy of the last start tag. */
  number(element: XmlElement): XmlElement;
  reportLate(lookup: Lookup): void;
}

/** The nodes of one match, and their size in characters. */
interface Match {
  nodes: TreeNode[];
  size: number;
}

/** The minimum size of a node that is kept, because even an empty node uses memory. */
const NODE_SIZE = 32;

/** Matches one lookup against the content of one open ancestor, and keeps only what the lookup needs. */
export class Watch {
  private readonly matcher: Matcher;
  private builder: TreeBuilder | undefined = undefined;
  /** While an element is built: whether it is known to match, or has yet to be tested. */
  private building: "match" | "candidate" | undefined = undefined;
  /** The depth of the innermost element that the matcher has entered. */
  private depth = 0;
  private idleBelow = Infinity;
  private matches: Match[] = [];
  private all: TreeNode[] = [];
  private count = 0;
  private size = 0;
  /** A sibling counts only once the next has begun, so that no element precedes itself. */
  private pending: Match | undefined = undefined;
  private isUsed = false;
  private top = 0;

  constructor(
    readonly lookup: Lookup,
    private readonly watchOwner: WatchOwner,
  ) {
    this.matcher = new Matcher(lookup.plan);
  }

  /** Begins at an ancestor's start tag. */
  start(ancestor: XmlElement, depth: number): this {
    this.top = this.depth = depth;
    this.idleBelow = Infinity;
    this.count = 0;
    this.isUsed = false;
    this.building = this.pending = undefined;
    if (this.matcher.start().hasEnd) this.takeAttributes(ancestor);
    return this;
  }

  end(): void {
    if (this.size === 0) return;
    this.watchOwner.countSize(-this.size);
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
    const { matcher, watchOwner } = this;
    const { kind, depth } = watchOwner.parser.node;
    if (this.building) this.build();
    else if (kind === Kind.Element && depth <= this.idleBelow) {
      if (this.pending && depth === this.top + 1) this.keep(this.pending);
      if (this.idleBelow < 0) return;
      for (; this.depth >= depth; this.depth--) matcher.leave();
      this.idleBelow = depth;
      if (matcher.needsContent(watchOwner.tag)) this.building = "candidate";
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
    const { length } = this.nodes();
    return this.lookup.keep === "count" ? this.count : length;
  }

  private enter(depth: number): void {
    const { matcher, lookup, watchOwner } = this;
    matcher.enter(watchOwner.tag);
    this.depth = depth;
    if (matcher.canMatchBelow) this.idleBelow = Infinity;
    if (!matcher.hasEnd) return;
    if (lookup.plan.ends[0].type === "attribute") this.takeAttributes(watchOwner.number(watchOwner.tag.toElement()));
    else if (lookup.needsContent) this.building = "match";
    else this.found([watchOwner.number(watchOwner.tag.toElement())], 0);
  }

  private takeAttributes(owner: XmlElement): void {
    const [end] = this.lookup.plan.ends;
    const nodes = (end.type === "attribute" ? end.test.all(owner) : []).map(
      ({ name, value }): TreeNode => ({ type: "attribute", owner, name, value, index: 0 }),
    );
    if (nodes.length > 0) this.found(nodes, Object.values(owner.attributes).join("").length);
  }

  private build(): void {
    const { matcher, watchOwner } = this;
    this.builder ??= new TreeBuilder(watchOwner.parser, watchOwner.tag.tree);
    const element = this.builder.add();
    if (watchOwner.parser.node.kind === Kind.Element) watchOwner.number(this.builder.latest as XmlElement);
    if (!element) return;
    const nodes: TreeNode[] = this.building === "match" ? [element] : [];
    if (this.building === "candidate") walk(matcher, [element], nodes, {});
    else if (matcher.canMatchBelow) walk(matcher, element.content, nodes, {});
    this.building = undefined;
    if (nodes.length > 0) this.found(nodes, this.builder.size);
  }

  private found(reached: TreeNode[], size: number): void {
    const { rest, isOfSiblings } = this.lookup;
    const nodes = rest ? [...new Set(reached.flatMap((node) => rest(node)))] : reached;
    const match = { nodes, size: size + NODE_SIZE * (nodes.length + 1) };
    if (isOfSiblings) this.pending = match;
    else this.keep(match);
  }

  private keep(match: Match): void {
    const { lookup, watchOwner } = this;
    const { keep } = lookup;
    this.pending = undefined;
    if (match.nodes.length === 0 && typeof keep !== "number") return;
    if (this.isUsed && !lookup.isOfSiblings) watchOwner.reportLate(lookup);
    this.count += match.nodes.length;
    if (keep === "count") return;
    if (keep === "first") this.idleBelow = -1;
    if (typeof keep !== "number") for (const node of match.nodes) this.all.push(node);
    const dropped = typeof keep === "number" && this.matches.push(match) > keep ? this.matches.shift() : undefined;
    const added = match.size - (dropped?.size ?? 0);
    this.size += added;
    watchOwner.countSize(added);
  }
}
