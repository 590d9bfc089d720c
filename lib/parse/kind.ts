export const enum Kind {
  /** Must be 0: attributes and gaps on the tape have no kind bits set. Every kind must fit in `Flag.KindMask`. */
  None = 0,
  Element,
  EndElement,
  Text,
  Whitespace,
  CData,
  Comment,
  Instruction,
  Declaration,
  DocumentType,
  /** A reference to an entity that contains markup. It is expanded before the parser sees it. */
  Reference,
}

/** Whether it is a start tag or an end tag. Only these have names with a prefix. */
export function isTag(kind: Kind): boolean {
  return kind === Kind.Element || kind === Kind.EndElement;
}
