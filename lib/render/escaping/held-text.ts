/** Output that is buffered, because the escaping of a value in it depends on the text that follows. */
export interface HeldText {
  /** Adds the author's text, or text that the author trusts. */
  literal(text: string): void;
  /** Adds a value that has not been escaped yet. */
  value(text: string): void;
  /** Prints the buffered text. */
  end(): void;
}
