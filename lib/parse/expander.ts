import type { DocumentState } from "./document.ts";
import type { Dtd } from "./dtd/dtd.ts";
import { Kind } from "./kind.ts";
import { type NextToken, Status, type Token, type Tokenizer } from "./token.ts";

/**
 * Replaces a reference to an entity that contains markup with that entity's tokens, one at a time. Adjacent text is
 * merged across entity boundaries.
 */
export class Expander implements Tokenizer {
  private readonly expanding: Iterator<Token, undefined>[] = [];
  private referenceStart = 0;
  private text: Token | undefined = undefined;
  private pending: Token | undefined = undefined;

  constructor(
    private readonly document: DocumentState,
    private readonly source: Tokenizer,
    private readonly dtd: () => Dtd,
  ) {}

  get idle(): boolean {
    return !this.text && !this.pending && this.expanding.length === 0 && this.source.idle;
  }

  next(): NextToken {
    for (;;) {
      const next = this.pull();
      if (next === Status.NeedsInput) return next;
      if (next === Status.Ended) return this.release() ?? next;
      if (next.kind === Kind.Reference) {
        if (this.expanding.length === 0) this.referenceStart = next.start;
        this.expanding.push(this.dtd().entities.tokensOf(next.name).values());
      } else if (next.kind !== Kind.Text) {
        if (!this.text) return next;
        this.pending = next;
        return this.release() as Token;
      } else {
        this.appendText(next);
        if (!next.synthetic && this.source.idle) return this.release() as Token;
      }
    }
  }

  private appendText(next: Token): void {
    const { text, document } = this;
    if (!text) this.text = next;
    else if (text.value.length + next.value.length > document.limits.token) throw document.limitError("token");
    else text.value += next.value;
  }

  private release(): Token | undefined {
    const { text } = this;
    this.text = undefined;
    return text;
  }

  private pull(): NextToken {
    const { pending, expanding, referenceStart: start } = this;
    this.pending = undefined;
    if (pending) return pending;
    while (expanding.length > 0) {
      const { value } = expanding[expanding.length - 1].next();
      if (value === undefined) expanding.pop();
      else return { ...value, start, synthetic: true, attributes: value.attributes.map((one) => ({ ...one, start })) };
    }
    return this.source.next();
  }

  /** The lowest offset that a future token can have. */
  earliest(): number {
    return this.text?.start ?? Infinity;
  }
}
