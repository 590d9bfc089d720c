import type { DocumentState } from "../document.ts";
import { type NextToken, Status, type Tokenizer } from "../token.ts";
import { HtmlLexer } from "./lexer.ts";
import { TokenQueue } from "./token-queue.ts";
import { TreeRules } from "./tree-rules.ts";

/** The tokenizer of html mode: the tags as written, balanced by HTML's tree construction rules. */
export class HtmlTokenizer implements Tokenizer {
  readonly idle = true;
  private readonly queue: TokenQueue;
  private readonly rules: TreeRules;
  private readonly lexer: HtmlLexer;
  private finished = false;
  private failure: { error: unknown } | undefined = undefined;

  constructor(private readonly document: DocumentState) {
    this.queue = new TokenQueue(document);
    this.rules = new TreeRules(document, this.queue);
    this.lexer = new HtmlLexer(document, this.rules);
  }

  next(): NextToken {
    const { queue } = this;
    if (queue.isDrained && !this.failure) {
      try {
        this.feed();
      } catch (error) {
        this.failure = { error };
      }
    }
    if (!queue.isDrained) return queue.shift();
    if (this.failure) throw this.failure.error;
    this.document.window.beginToken(Math.min(queue.earliest, this.rules.earliest, this.lexer.earliest));
    return this.finished ? Status.Ended : Status.NeedsInput;
  }

  private feed(): void {
    const { document } = this;
    if (document.window.at < document.window.text.length) {
      document.window.moveTo(document.window.text.length);
      this.lexer.write(document.window.text);
    }
    if (document.window.ended && !this.finished) {
      this.finished = true;
      this.lexer.end();
      this.rules.end(document.window.offset);
      this.queue.flushText();
    }
  }
}
