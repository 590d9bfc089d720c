import type { XmlError } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { explain } from "../../base/explanation.ts";
import type { Parser } from "../../parse/parser.ts";
import { ByteQueue } from "./byte-queue.ts";
import { Decision, NOT_WRITTEN, type WrittenElement } from "./element.ts";
import { type FilterOutput, Parts } from "./parts.ts";

const BRACKET = 93;
const GREATER_THAN = 62;
const ESCAPED_GREATER_THAN = new TextEncoder().encode("&gt;");
const OTHER_ENCODING = /(\sencoding\s*=\s*["'])(?!utf-8["'])[^"']*/i;

/** Copies the input to the output, without the elements that are dropped. */
export class FilteredCopy {
  private readonly output = new ByteQueue();
  private readonly parts: Parts | undefined;
  private readonly open: WrittenElement[] = [];
  /** The outermost open element that is undecided. The output from its `mark` onward is buffered. */
  private undecided: WrittenElement | undefined = undefined;
  /** The input before this position has been copied or dropped. */
  private copied = 0;
  private emitted = 0;
  /** The error for an element from an entity that cannot be dropped. It is discarded if `around` is dropped too. */
  private pendingError: { error: XmlError; around: WrittenElement } | undefined = undefined;

  constructor(
    private readonly parser: Parser,
    private readonly input: ByteQueue,
    perFile: number | undefined,
  ) {
    if (perFile !== undefined) this.parts = new Parts(parser, this.output, perFile);
  }

  /** Copies the XML declaration, which ends at `end`, and changes its encoding to that of the output. */
  declaration(end: number): void {
    const written = this.input.view(this.copied, end).toString();
    this.output.append(new TextEncoder().encode(written.replace(OTHER_ENCODING, "$1UTF-8")));
    this.copied = end;
  }

  /** Handles a start tag. Must not be called for elements inside a record or inside a dropped element. */
  enter(element: WrittenElement): void {
    const { decision, start } = element;
    const { parts } = this;
    this.open.push(element);
    if (decision === Decision.Record) this.keepAncestors(start);
    if (start === NOT_WRITTEN) {
      if (parts && decision === Decision.Record)
        throw this.entityError(element, "cannot be a record when the output is split into files");
      return;
    }
    if (!parts && (decision === Decision.Keep || decision === Decision.Record)) return;
    this.copyTo(start);
    element.mark = this.output.end;
    if (decision === Decision.Undecided) this.undecided ??= element;
    if (decision === Decision.Record) parts?.addRecord(element.mark);
    if (!parts || decision === Decision.Drop) return;
    this.copyTo(element.tagEnd);
    if (decision !== Decision.Record) parts.enter(element);
  }

  /** Handles the end of the innermost open element. */
  leave(end: number): void {
    const element = this.open.pop() as WrittenElement;
    this.parts?.leave(element);
    if (element.decision === Decision.Keep || element.decision === Decision.Record) return;
    if (this.pendingError?.around === element) this.pendingError = undefined;
    if (element.start === NOT_WRITTEN) this.rejectRemoval(element);
    else {
      this.checkBuffered(end);
      if (this.undecided === element) this.undecided = undefined;
      this.output.end = element.mark;
      this.copied = end;
    }
  }

  /** Advances to `position`, which must precede every element not yet entered, and yields the output that is final. */
  *flush(position: number): Generator<FilterOutput, void> {
    const { output, parts, undecided } = this;
    const { document } = this.parser;
    this.checkBuffered(position);
    if (this.open.at(-1)?.decision === Decision.Drop) this.copied = Math.max(this.copied, position);
    else this.copyTo(position);
    this.input.releaseBefore(this.copied);
    const end = Math.min(undecided?.mark ?? output.end, parts?.certainEnd(undecided) ?? output.end);
    if (output.end - end > document.limits.record) throw document.limitError("record");
    if (parts) yield* parts.take(this.emitted, end);
    else yield output.view(this.emitted, end);
    this.emitted = end;
    // `copyTo` looks at the last two bytes.
    output.releaseBefore(end - 2);
  }

  private keepAncestors(position: number): void {
    if (this.pendingError) throw this.pendingError.error;
    this.checkBuffered(position);
    for (const element of this.open) if (element.decision === Decision.Undecided) element.decision = Decision.Keep;
    this.undecided = undefined;
  }

  private copyTo(end: number): void {
    const { input, output } = this;
    let start = this.copied;
    if (end <= start) return;
    // The text on both sides of a dropped element must not join into "]]>" (§2.4).
    if (input.at(start) === BRACKET) output.append(input.view(start, ++start));
    const isAfterBrackets = output.at(output.end - 1) === BRACKET && output.at(output.end - 2) === BRACKET;
    if (isAfterBrackets && start < end && input.at(start) === GREATER_THAN) {
      output.append(ESCAPED_GREATER_THAN);
      start++;
    }
    output.append(input.view(start, end));
    this.copied = end;
  }

  private checkBuffered(position: number): void {
    const { document } = this.parser;
    if (this.undecided && position - this.undecided.start > document.limits.record) throw document.limitError("record");
  }

  private rejectRemoval(element: WrittenElement): void {
    if (this.pendingError) return;
    const error = this.entityError(element, "cannot be removed");
    const around = this.open.findLast(({ decision }) => decision === Decision.Undecided);
    if (!around) throw error;
    this.pendingError = { error, around };
  }

  private entityError({ name }: WrittenElement, consequence: string): XmlError {
    const { document, node } = this.parser;
    const problem = `<${brief(name)}> comes from an entity, so it ${consequence}`;
    const reason = explain(problem, 'expand the entities first, for example with "xmllint --noent"');
    return document.error("BAD_ENTITY", reason, node.start);
  }
}
