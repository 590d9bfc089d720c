// What the indexer and its caller agree on. Both compilers read this file, so it holds only constant enums.

/** Each token is one entry of these numbers. A start tag's is followed by one for each attribute. */
export const enum Field {
  /** A `Kind`, with `Flag`s and the number of attributes above it. */
  Type = 0,
  /** Where the token, or the attribute's name, starts. */
  Start = 1,
  End = 2,
  /** The name's number; 0 for none. */
  Name = 3,
  ValueStart = 4,
  ValueEnd = 5,
  Size = 6,
}

export const enum Flag {
  KindMask = 15,
  Empty = 16,
  /** The text, or an attribute's value, has references, or a value has line ends or tabs. */
  NeedsWork = 32,
  /** An attribute's name has a colon or is `xmlns`. */
  Namespaced = 64,
  CountShift = 8,
}

export const enum Most {
  /** A piece must be shorter than this. */
  Characters = 0x10000,
  /** With more, the search for a repeated one would be too slow. */
  Attributes = 64,
  Names = 4096,
  NameLength = 64,
}

/** Addresses in the indexer's memory, in bytes. */
export const enum Address {
  /** The piece, as UTF-16. */
  Codes = 0x1000,
  Classes = 0x22000,
  /** For each name, its length and its `Flag`s in a byte each. */
  NameFacts = 0x32000,
  Hashes = 0x34000,
  /** For each name, room for `Most.NameLength` code units. */
  Spellings = 0x3c000,
  /** Room for an entry for every two characters, which no run of tokens exceeds. */
  Tape = 0xc0000,
  End = 0x190000,
}
