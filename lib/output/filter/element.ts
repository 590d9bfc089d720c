/** What becomes of an element. */
export const enum Fate {
  /** It stays, and each element in it has a fate of its own. */
  Stays,
  /** It is left out, unless it turns out to hold a record. */
  Undecided,
  /** It is left out with all that is in it. */
  LeftOut,
  /** It stays with all that is in it. */
  Record,
}

/** In place of a position, for an element that comes from an entity. */
export const NOT_WRITTEN = -1;

/** An element, as far as it is known at its start tag. */
export interface WrittenElement {
  name: string;
  fate: Fate;
  /** The positions in the input of the blank space before the start tag, and of the tag's end. */
  start: number;
  tagEnd: number;
  /** The position in the output that `start` has. Set only if the output may be cut there. */
  mark: number;
}
