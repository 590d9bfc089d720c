// The memory layout shared by the WebAssembly and its callers. Both TypeScript and AssemblyScript compile this file, so
// it contains only constant enums.

/**
 * The tape has one entry of these numbers for each token. A start tag's entry is followed by one for each attribute. A
 * token ends where the next begins. Input that the scanner cannot handle is a gap: an entry of `Kind.None`.
 */
export const enum Column {
  /** A `Kind` in the low bits, followed by `Flag`s, the number of attributes and the name's number. */
  Type = 0,
  /** The byte at which the token, or the attribute's name, starts. */
  Start = 1,
  ValueStart = 2,
  ValueEnd = 3,
  /** In a start tag: the entry after the element's last, or a `Link`. */
  Link = 2,
  /** In a start tag: the `Need`s of the element and of all that is in it. */
  Needs = 3,
  Size = 4,
}

export const enum Flag {
  KindMask = 15,
  /** A start tag is written as `<a/>`. */
  Empty = 16,
  /** An attribute is a default from the DTD. It starts where its tag does, and its value is in `Address.Defaults`. */
  Default = 16,
  /** A start tag declares a namespace, or has an attribute with the prefix `xml`. */
  Scoped = 32,
  /** A gap contains the start of a token that continues beyond the piece. */
  Unfinished = 32,
  /** A value has references or, in an attribute, line ends or tabs. */
  Escaped = 64,
  NonAscii = 128,
  CountShift = 8,
  CountMask = 255,
  NameShift = 16,
}

export const enum Link {
  /** There is a gap in the element. */
  Broken = 0,
  /** The element has no gap so far, but the piece ends first. */
  Unfinished = -1,
}

/** What an element requires of its context to be well-formed. Each lower bit is a prefix that must be bound. */
export const enum Need {
  /** Represents the empty prefix in declarations. No name needs it. */
  DefaultNamespace = 1,
  PrefixBits = 28,
  /** The mode must not be lenient, where a name such as `br` needs further checks. */
  NoRepair = 1 << 28,
  /** Only full namespace processing can decide. */
  Check = 1 << 29,
}

/** The record of a name, in bytes. It starts with the name's bytes, padded with zeros. */
export const enum NameRecord {
  Length = 96,
  Needs = 100,
  /** The bit of the prefix that an attribute of this name declares. */
  Declares = 104,
  /** `Flag.Scoped` and `NameFlag`s. */
  Flags = 108,
  /** The record that represents this name in the check for duplicate attributes. */
  Representative = 112,
  /** The last start tag that had such an attribute. */
  LastStartTag = 116,
  /** The bit of its own prefix, the empty one included. */
  Prefix = 120,
  /** While the children of one element are linked: the last that had this name. */
  LastSibling = 124,
  Shift = 7,
}

export const enum NameFlag {
  /** Like `xsi:type`, its value may have a prefix that a copy of the element must declare. */
  HasPrefixedValue = 1,
  /** An attribute of this name declares a namespace. */
  IsDeclaration = 2,
}

/** One attribute rule, in bytes. The rules of an element follow each other, and end with the name 0. */
export const enum Rule {
  Name = 0,
  IsTokenized = 4,
  /** Both are 0 if there is no default. */
  ValueStart = 8,
  ValueEnd = 12,
  Size = 16,
  /** These take the place of the address of an element's rules. The tokenizer reads an element that is refused. */
  Unknown = 0,
  None = 1,
  Refused = 2,
}

/** The kind of value that a key has in a plain object. The numbers of the name and its parent go above these bits. */
export const enum ValueShape {
  Alone = 1,
  List = 2,
  Text = 4,
  Object = 8,
  /** Its child elements are mixed with text, so only the text is kept. */
  LosesMarkup = 16,
  Mask = 31,
  NameShift = 5,
  ParentShift = 17,
}

/** What `validate` has found. */
export const enum Finding {
  /** Bytes that are not UTF-8, or U+FFFE or U+FFFF. */
  Invalid = 1,
  NonAscii = 2,
  /** A carriage return, or a character that XML forbids. */
  Controls = 4,
}

/** The byte layout of an escaping table: which ASCII characters need handling, and eight bytes for each character. */
export const enum EscapeTable {
  /** For each value of a character's low four bits, one bit for each value of its high four bits. */
  Stops = 0,
  /** Up to six bytes to write, their number, and whether a CSV cell with this character needs quotes. */
  Replacements = 16,
  LengthShift = 48,
  QuotesShift = 56,
  Size = 16 + 128 * 8,
}

export const enum Max {
  Bytes = 0x80000,
  Attributes = 255,
  Names = 4096,
  HashBits = 14,
  NameLength = 95,
  Literals = 4096,
  Cells = 0x2000,
  /** The entries that the tape has for defaults, beyond those that the bytes of a piece may need. */
  SpareEntries = 0x4000,
  /** The entries of a record that is written as a plain object. */
  PlainEntries = 0x18000,
}

/** Addresses in bytes. Only the pages that are written to take memory. */
export const enum Address {
  /** Each byte value, sixteen times. */
  Repeated = 0x400,
  /** Sixteen bytes of ones, then sixteen of zeros. */
  Masks = 0x1400,
  /** What `readValidReference` returns for the predefined entities, in sixteen pairs of bytes. */
  Predefined = 0x1420,
  /** Room for ten `EscapeTable`s. */
  Escapings = 0x1500,
  Hashes = 0x4000,
  Names = 0x10000,
  /** For each literal, its address and its length. */
  LiteralSpans = 0x90000,
  Literals = 0x98000,
  /** The writer's input: the numbers of literals and names. */
  Cells = 0xc0000,
  /** For each name, the address of the rules of the elements that have it. */
  RulesByName = 0xc8000,
  Rules = 0xcc000,
  RulesEnd = 0x100000,
  /** The piece. It is preceded by zeros. */
  Bytes = 0x100040,
  /** A name whose number is looked up. */
  Spelling = 0x180100,
  Defaults = 0x180200,
  DefaultsEnd = 0x18ff00,
  /** Decoded text, as UTF-16. */
  Codes = 0x190000,
  /** For each entry with a decoded value, its start and end among the codes. */
  Spans = 0x2a0000,
  /** A number for each element that is open while one is written. */
  Stack = 0x5a0000,
  /** While a plain object is written, at the same address: for each element, its next sibling of the same name. */
  Siblings = 0x5a0000,
  /** The `ValueShape`s of the last plain object. */
  Shapes = 0x600000,
  /** Room for two entries for every three bytes, which no run of tokens and gaps exceeds. */
  Tape = 0x660000,
  Output = 0xc00000,
  End = 0x1200000,
}
