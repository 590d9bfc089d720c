import { Kind } from "../../../parse/kind.ts";
import type { Parser } from "../../../parse/parser.ts";
import { Status } from "../../../parse/token.ts";
import type { Needs } from "../../../records/look-back/rewrite.ts";
import { Surroundings } from "../../../records/look-back/surroundings.ts";
import { ParsedStartTag } from "../../../records/start-tag.ts";
import { TreeBuilder } from "../../../tree/builder.ts";
import type { XmlElement } from "../../../tree/element.ts";
import type { Recovery } from "../source-errors.ts";

/**
 * The nodes of a source, as rules read them. After an error that `errorId` has caught, it reports the end of the input.
 */
export class RuleInput {
  readonly tag: ParsedStartTag;
  readonly around: Surroundings;
  keepsAncestors = false;
  private readonly builder: TreeBuilder;
  private isWatching = false;
  private hasFailed = false;

  constructor(
    readonly parser: Parser,
    private readonly recover: Recovery | undefined,
  ) {
    this.tag = new ParsedStartTag(parser);
    this.around = new Surroundings(parser, this.tag);
    this.builder = new TreeBuilder(parser, this.tag.tree);
  }

  /** To be called before the first node, for each path that will be evaluated. */
  prepare({ lookups, surroundings, lines }: Needs): void {
    const { around, builder } = this;
    around.prepare(lookups);
    this.isWatching = around.isWatching;
    this.keepsAncestors ||= surroundings || this.isWatching;
    if (lines) builder.positions = around.keepPositions();
  }

  next(): Status {
    if (this.hasFailed) return Status.Ended;
    try {
      const status = this.parser.next();
      if (this.isWatching && status === Status.Node) this.around.feed();
      return status;
    } catch (error) {
      this.fail(error);
      return Status.Ended;
    }
  }

  /** Reads up to the end tag of the open element at this depth. */
  skipTo(depth: number): Status {
    const { parser } = this;
    for (;;) {
      if (!this.isWatching) parser.skipSiblings();
      const status = this.next();
      if (status !== Status.Node || (parser.node.kind === Kind.EndElement && parser.node.depth === depth))
        return status;
    }
  }

  /** Adds the current node to the element that is being built. Returns that element once it is complete. */
  build(): XmlElement | undefined {
    try {
      const element = this.builder.add();
      if (this.parser.node.kind === Kind.Element) this.around.number(this.builder.latest as XmlElement);
      return element;
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  /** Reads more input. Returns a promise only if it has to wait. */
  fill(): Promise<void> | undefined {
    try {
      return this.parser.fillAsync()?.catch((error) => this.fail(error));
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  private fail(error: unknown): void {
    if (!this.recover) throw error;
    this.recover(error);
    this.hasFailed = true;
  }
}
