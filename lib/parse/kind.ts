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

/** Whether it is a start tag or an end tag. Only these have names with a prefix. */
export function isTag(kind: Kind): boolean {
  return kind === Kind.Element || kind === Kind.EndElement;
}
