export const enum Kind {
  None,
  Element,
  EndElement,
  Text,
  Whitespace,
  CData,
  Comment,
  Instruction,
  Declaration,
  DocumentType,
  /** A reference to an entity that holds markup. It is expanded before the parser sees it. */
  Reference,
}
