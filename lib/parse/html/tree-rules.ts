import type { DocumentState } from "../document.ts";
import { Kind } from "../kind.ts";
import { type Token, token } from "../token.ts";
import { endTag } from "./end-tags.ts";
import { isInForeignContent } from "./foreign.ts";
import { Group } from "./groups.ts";
import type { LexerSink } from "./lexer.ts";
import { foreignKey, OpenElements } from "./open-elements.ts";
import { newPage, type Page } from "./page.ts";
import { selectsQuirks } from "./quirks.ts";
import { startTag } from "./start-tags.ts";
import type { TokenQueue } from "./token-queue.ts";

/** How many characters after `</body>` are searched for more content. It bounds the tokens that are buffered. */
const LOOKAHEAD = 65_536;
const NOT_SPACE = /[^\t\n\f\r ]/;

const isPageEnd = ({ kind, name }: Token): boolean => kind === Kind.EndElement && (name === "body" || name === "html");

/**
 * Dispatches each token to its rule. HTML moves content that follows `</body>` or `</html>` back into the body, so
 * those tags, and the whitespace and comments after them, are buffered until it is known whether content follows.
 */
export class TreeRules implements LexerSink {
  private readonly elements: OpenElements;
  private page: Page;
  private buffered: Token[] = [];

  constructor(
    document: DocumentState,
    private readonly queue: TokenQueue,
  ) {
    this.elements = new OpenElements(document, queue);
    this.page = newPage(this.elements);
  }

  get isInForeignContent(): boolean {
    return isInForeignContent(this.elements);
  }

  /** The offset of the first token that is buffered. */
  get earliest(): number {
    return this.buffered[0]?.start ?? Infinity;
  }

  take(written: Token): void {
    const { elements } = this;
    if (this.buffered.length > 0) {
      if (written.start - this.earliest > LOOKAHEAD || this.startsNextPage(written)) this.release(true);
      else if (this.isContent(written)) this.release(false);
    }
    if (this.buffered.length > 0 || (isPageEnd(written) && elements.inScope(elements.named(written.name), Group.Scope)))
      this.buffered.push(written);
    else this.apply(written);
  }

  end(offset: number): void {
    this.release(true);
    this.elements.offset = offset;
    this.elements.closeAll();
  }

  private startsNextPage({ kind, name }: Token): boolean {
    const isOpening = kind === Kind.DocumentType || (kind === Kind.Element && name === "html");
    return isOpening && this.buffered.some((one) => isPageEnd(one) && one.name === "html");
  }

  private isContent(written: Token): boolean {
    const { kind, name, value } = written;
    if (kind === Kind.Text) return NOT_SPACE.test(value);
    if (kind !== Kind.EndElement) return kind !== Kind.Comment;
    if (isPageEnd(written)) return false;
    return name === "p" || name === "br" || Boolean(this.elements.named(name) ?? this.elements.named(foreignKey(name)));
  }

  private release(pageEnds: boolean): void {
    const { elements, buffered } = this;
    this.buffered = [];
    for (const written of buffered) {
      if (pageEnds && isPageEnd(written)) {
        elements.offset = written.start;
        elements.close(elements.named(written.name), true);
      } else this.apply(written);
    }
    if (pageEnds) this.page = newPage(elements);
  }

  private apply(written: Token): void {
    const { page } = this;
    this.elements.offset = written.start;
    if (written.kind === Kind.Text) this.addText(written);
    else if (written.kind === Kind.Comment) this.queue.push(written);
    else if (written.kind === Kind.DocumentType) {
      page.isQuirks ??= selectsQuirks(written.value);
      this.queue.push({ ...written, value: "" });
    } else {
      page.isQuirks ??= true;
      if (written.kind === Kind.Element) startTag(page, written);
      else endTag(page, written);
    }
  }

  /** `head` and `colgroup` keep the whitespace at the start of a text, and end before the rest. */
  private addText(text: Token): void {
    const { elements, page, queue } = this;
    const { current } = elements;
    const { value, start } = text;
    if (page.isQuirks === undefined && NOT_SPACE.test(value)) page.isQuirks = true;
    const split = current?.key === "head" || current?.key === "colgroup" ? value.search(NOT_SPACE) : -1;
    if (split < 0) {
      queue.push(text);
      return;
    }
    if (split > 0) queue.push(token(Kind.Text, start, "", value.slice(0, split)));
    elements.offset = start + split;
    elements.close(current);
    queue.push(token(Kind.Text, start + split, "", value.slice(split)));
  }
}
