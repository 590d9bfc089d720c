import type { DocumentState } from "./document.ts";
import { HtmlLexer } from "./html/lexer.ts";
import { TokenQueue } from "./html/token-queue.ts";
import { TreeRules } from "./html/tree-rules.ts";
import { type NextToken, Status, type Tokenizer } from "./token.ts";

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
    this.document.tokenStart = Math.min(queue.earliest, this.rules.earliest, this.lexer.earliest);
    return this.finished ? Status.Ended : Status.Starved;
  }

  private feed(): void {
    const { document } = this;
    if (document.at < document.text.length) {
      document.at = document.text.length;
      this.lexer.write(document.text);
    }
    if (document.ended && !this.finished) {
      this.finished = true;
      this.lexer.end();
      this.rules.end(document.offset);
      this.queue.flushText();
    }
  }
}
