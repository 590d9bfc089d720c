import type { Output } from "../output.ts";
import type { HeldText } from "./held-text.ts";
import { type MixedText, SLOT, type Value } from "./mixed-text.ts";
import { decodeReferences, endsInReference } from "./references.ts";

/** Buffers an attribute's value, and checks it as a whole after every body, loop and value in it has run. */
export class HeldAttribute implements HeldText {
  /** The author's text as written. There is one more literal than there are values. */
  private readonly literals: string[];
  /** Values with nothing between them count as one. */
  private readonly values: Value[] = [];

  constructor(
    private readonly output: Output,
    lead: string,
    private readonly guard: (text: MixedText) => void,
    private readonly escapeText: (text: string) => string,
  ) {
    this.literals = [lead];
  }

  literal(text: string): void {
    // Treat slashes around a body that printed nothing like slashes around an empty value.
    if (text.startsWith("/") && /(?<!:)\/$/.test(this.literals[this.values.length].slice(-2))) this.value("");
    this.literals[this.values.length] += text;
  }

  value(text: string): void {
    const { literals, values } = this;
    if (values.length > 0 && literals[values.length] === "") values[values.length - 1].text += text;
    else literals[values.push({ text })] = "";
  }

  end(): void {
    const { literals, values } = this;
    if (values.length > 0) {
      const skeleton = literals.map((literal) => decodeReferences(literal).replaceAll(SLOT, "\ufffd")).join(SLOT);
      this.guard({ skeleton, values });
    }
    let written = literals[0];
    for (let at = 0; at < values.length; at++) written += this.written(at) + literals[at + 1];
    this.output.text += written;
  }

  /**
   * If a value would complete a character reference that the author began, its first character is encoded to prevent
   * that.
   */
  private written(at: number): string {
    const { text } = this.values[at];
    const [before, escaped] = [this.literals[at], this.escapeText(text)];
    if (!endsInReference(before) || !/^[\w#;]/.test(text)) return escaped;
    const parts = [before, escaped, this.literals[at + 1]];
    const isValid = decodeReferences(parts.join("")) === parts.map(decodeReferences).join("");
    return isValid ? escaped : `&#${text.charCodeAt(0)};${escaped.slice(1)}`;
  }
}
