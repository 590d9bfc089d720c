// The three ways in which `XMLTextReader` iterates over a document. Each reuses a single `LoopNode`.

import { XmlError } from "../../base/errors.ts";
import { isBlank } from "../../base/strings.ts";
import { isTag, Kind } from "../../parse/kind.ts";
import type { Parser } from "../../parse/parser.ts";
import type { Pull } from "../../parse/pull.ts";
import { isText, Status } from "../../parse/token.ts";
import type { Row } from "../../records/fields.ts";
import type { RecordStream } from "../../records/record-stream.ts";
import type { LoopNode } from "../../render/loop-node.ts";
import type { XmlElement } from "../../tree/element.ts";
import type { RecordNode } from "./record-node.ts";

const enum Gathering {
  Nothing,
  /** The text of the element in the loop's node, up to its first child. */
  Value,
  /** The text after a child. */
  Tail,
}

/** Yields each element with its leading text, and each text after a child. A node is complete only at the next tag. */
export class ElementLoop implements Pull {
  private gathering = Gathering.Nothing;
  private text = "";
  private isBlank = true;
  private depth = 0;
  /** Whether the parser is on a tag that ended the previous node and has not been processed yet. */
  private hasTag = false;

  constructor(
    readonly parser: Parser,
    private readonly node: LoopNode,
  ) {}

  next(): Status {
    const { parser } = this;
    const current = parser.node;
    for (;;) {
      const status = this.hasTag ? Status.Node : this.read();
      this.hasTag = false;
      if (status === Status.NeedsInput) return status;
      const kind = status === Status.Ended ? Kind.None : current.kind;
      if (kind !== Kind.None && !isTag(kind)) {
        if (isText(kind)) this.gather(kind);
      } else if (this.gathering !== Gathering.Nothing && this.complete(kind)) {
        this.hasTag = status === Status.Node;
        return Status.Node;
      } else if (kind === Kind.None) return Status.Ended;
      else if (kind === Kind.Element) {
        this.node.takeNode(parser);
        if (current.isEmpty) return Status.Node;
        this.gathering = Gathering.Value;
      }
    }
  }

  /**
   * If a tag is malformed, the complete node before it is yielded first. The parser throws the error again on the next
   * call.
   */
  private read(): Status {
    try {
      return this.parser.next();
    } catch (error) {
      const { locator, tokenStart } = this.parser.document.window;
      const isInTag = error instanceof XmlError && /^<[^!?]/.test(locator.slice(tokenStart, tokenStart + 2));
      const hasPendingNode = this.gathering === Gathering.Value || !this.isBlank;
      if (isInTag && hasPendingNode && error.code !== "BARE_LESS_THAN") return Status.Ended;
      throw error;
    }
  }

  private gather(kind: Kind): void {
    const { node, document } = this.parser;
    const { value } = node;
    if (this.gathering === Gathering.Nothing) {
      this.gathering = Gathering.Tail;
      this.depth = node.depth;
    }
    this.text += value;
    if (kind === Kind.Text || (kind === Kind.CData && !isBlank(value))) this.isBlank = false;
    if (this.text.length > document.limits.token) throw document.limitError("token", node.start);
  }

  /** Finishes the text that was being collected. Returns whether that produced a node. */
  private complete(before: Kind): boolean {
    const { gathering, text, isBlank: wasBlank, node } = this;
    this.gathering = Gathering.Nothing;
    this.text = "";
    this.isBlank = true;
    if (gathering === Gathering.Value) node.text = wasBlank && before !== Kind.EndElement ? "" : text;
    else if (wasBlank) return false;
    else node.takeText(text, this.depth);
    return true;
  }
}

/** Yields every node, as `XmlReader` does. */
export function allNodes(parser: Parser, node: LoopNode): Pull {
  return {
    parser,
    next(): Status {
      const status = parser.next();
      if (status === Status.Node) node.takeNode(parser);
      return status;
    },
  };
}

export function recordLoop(stream: RecordStream, node: RecordNode): Pull {
  const hasFields = stream.query.fields !== undefined;
  return {
    parser: stream.parser,
    next(): Status {
      const status = stream.next();
      if (status !== Status.Node) return status;
      if (hasFields) {
        node.row = stream.current as Row;
        node.unloaded = stream;
      } else node.takeRecord(stream.current as XmlElement, stream.depth, stream.above);
      return status;
    },
  };
}

/** Skips the first `offset` items, and ends after `limit` more. */
export function windowed(pull: Pull, offset: number, limit: number): Pull {
  if (offset === 0 && limit === Infinity) return pull;
  let count = 0;
  return {
    parser: pull.parser,
    next(): Status {
      while (count < offset + limit && limit > 0) {
        const status = pull.next();
        if (status !== Status.Node || count++ >= offset) return status;
      }
      return Status.Ended;
    },
  };
}
