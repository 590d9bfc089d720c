/** Output that is held back, because how a value in it must be written depends on what follows. */
export interface HeldText {
  /** Adds the author's text, or text that the author trusts. */
  literal(text: string): void;
  /** Adds a value that has not been escaped yet. */
  value(text: string): void;
  /** Prints what is held. */
  end(): void;
}
