import type { DocumentState } from "../document.ts";
import { Kind } from "../kind.ts";
import type { Token } from "../token.ts";

/** The tokens that are ready for the parser. Texts with only ignored tags between them are merged. */
export class TokenQueue {
  private tokens: Token[] = [];
  private taken = 0;
  private text: Token | undefined = undefined;

  constructor(private readonly document: DocumentState) {}

  get isDrained(): boolean {
    return this.taken === this.tokens.length;
  }

  /** The offset of the text that may still grow. */
  get earliest(): number {
    return this.text?.start ?? Infinity;
  }

  push(next: Token): void {
    const { text, document } = this;
    if (next.kind !== Kind.Text) {
      this.flushText();
      this.tokens.push(next);
    } else if (!text) this.text = next;
    else if (text.value.length + next.value.length <= document.limits.token) text.value += next.value;
    else throw document.limitError("token", text.start);
  }

  flushText(): void {
    if (this.text) this.tokens.push(this.text);
    this.text = undefined;
  }

  shift(): Token {
    const first = this.tokens[this.taken++];
    if (this.isDrained) {
      this.tokens = [];
      this.taken = 0;
    }
    return first;
  }
}
