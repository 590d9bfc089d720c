/** Whether an element is kept in the output. */
export const enum Decision {
  /** It is kept, and each child element is decided separately. */
  Keep,
  /** It is dropped, unless it turns out to contain a record. */
  Undecided,
  /** It is dropped with all its content. */
  Drop,
  /** It is kept with all its content. */
  Record,
}

/** Used instead of a position for an element that comes from an entity. */
export const NOT_WRITTEN = -1;

/** An element, as far as it is known at its start tag. */
export interface WrittenElement {
  name: string;
  decision: Decision;
  /** The input positions of the whitespace before the start tag, and of the end of the tag. */
  start: number;
  tagEnd: number;
  /** The output position that corresponds to `start`. Set only if the output may be truncated or split there. */
  mark: number;
}
