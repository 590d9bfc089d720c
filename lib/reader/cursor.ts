import { CurrentNode } from "../parse/current-node.ts";
import { isTag, Kind } from "../parse/kind.ts";
import type { Name } from "../parse/names.ts";
import type { Parser } from "../parse/parser.ts";
import { Status } from "../parse/token.ts";

const NO_NODE = new CurrentNode();

/** The position of a reader. A subtree's cursor shares the parser of the outer cursor, and ends early. */
export class Cursor {
  /** The parser's node, or an empty one before the start and after the end. */
  node = NO_NODE;
  /** The index of the current attribute, or -1. */
  attribute = -1;
  state: "initial" | "reading" | "ended" | "closed" = "initial";
  /** Whether a method such as `skip()` stopped on the current node, and an iterator has not yielded it yet. */
  isUnseen = false;
  /** An error found directly after a complete result. It is thrown when the next node is accessed. */
  deferred: { error: unknown } | undefined = undefined;
  private inner: Cursor | undefined = undefined;

  /** `top` is the depth of a subtree's element. */
  constructor(
    readonly parser: Parser,
    readonly top?: number,
  ) {}

  get name(): Name {
    return this.attribute < 0 ? this.node.name : this.node.attributeName(this.attribute);
  }

  /** Whether the current name is split into a prefix and a local name. */
  get splitsName(): boolean {
    return this.parser.document.xmlns && isTag(this.node.kind);
  }

  /** Whether a subtree's cursor is on its last node. */
  get isAtLast(): boolean {
    const { depth, kind, isEmpty } = this.parser.node;
    return depth === this.top && (isEmpty || kind === Kind.EndElement);
  }

  next(): Status {
    this.attribute = -1;
    this.isUnseen = false;
    if (this.state !== "reading" || this.top !== undefined || this.inner !== undefined) return this.nextAtEdge();
    const status = this.parser.next();
    if (status === Status.Ended) this.stop("ended");
    return status;
  }

  /** Returns whether an iterator should yield the current node before it reads further, and clears that flag. */
  takeUnseen(): boolean {
    const { isUnseen } = this;
    this.isUnseen = false;
    return isUnseen;
  }

  subtree(): Cursor {
    this.dropInner();
    this.inner = new Cursor(this.parser, this.node.depth);
    return this.inner;
  }

  stop(state: "ended" | "closed"): void {
    this.dropInner();
    this.state = state;
    this.node = NO_NODE;
    this.attribute = -1;
    this.isUnseen = false;
  }

  /** Once the outer cursor moves, the subtree's is at its end. */
  private dropInner(): void {
    this.inner?.stop("ended");
    this.inner = undefined;
  }

  private nextAtEdge(): Status {
    this.dropInner();
    if (this.state === "initial") {
      this.state = "reading";
      this.node = this.parser.node;
      if (this.top !== undefined) return Status.Node;
    }
    if (this.state !== "reading") return Status.Ended;
    const status = this.isAtLast ? Status.Ended : this.parser.next();
    if (status === Status.Ended) this.stop("ended");
    return status;
  }
}
