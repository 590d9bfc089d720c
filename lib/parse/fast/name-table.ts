import { declaresNamespace, isName } from "../../base/characters.ts";
import { Name, NO_NAME } from "../names.ts";
import { Address, Flag, Max, NameFlag, NameRecord, Need } from "./wasm/layout.ts";

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * The names, prefixes and default values that the numbers and bits on a tape refer to. A full vocabulary is replaced, not cleared, so
 * that older tapes stay valid.
 */
export class Vocabulary {
  readonly names: Name[] = [NO_NAME];
  /** The prefix of each bit. */
  readonly prefixes: string[] = [""];
  /** The default values by the byte at which they start, and the reverse. */
  readonly defaults = new Map<number, string>();
  readonly defaultStarts = new Map<string, number>();
  defaultBytes = 0;
  /** The most characters that one default would take if it were written in its tag. */
  longestDefault = 0;

  addDefault(value: string, start: number, length: number): void {
    this.defaults.set(start, value);
    this.defaultStarts.set(value, start);
    // Even an empty value needs a start of its own.
    this.defaultBytes += length + 1;
  }
}

/** Tells the scanner what it needs to know of each new name. */
export class NameTable {
  vocabulary = new Vocabulary();
  /** For each local name, the record of the first prefixed name that had it. */
  private readonly firstByLocalName = new Map<string, number>();

  constructor(
    private readonly memory: Uint8Array,
    private readonly numbers: Int32Array,
  ) {}

  /** To be called between two scans. */
  makeRoom(): void {
    const { names, defaultBytes } = this.vocabulary;
    if (names.length < Max.Names && defaultBytes < (Address.DefaultsEnd - Address.Defaults) / 2) return;
    this.vocabulary = new Vocabulary();
    this.firstByLocalName.clear();
    this.memory.fill(0, Address.Hashes, Address.LiteralSpans);
  }

  /** Returns the number for the name between two offsets of the piece, or 0 if the tokenizer must handle it. */
  add(start: number, end: number): number {
    const { names } = this.vocabulary;
    const spelling = this.memory.subarray(Address.Bytes + start, Address.Bytes + end);
    const text = names.length < Max.Names ? utf8.decode(spelling) : "";
    if (!isName(text)) return 0;
    const name = new Name(text);
    const record = Address.Names + (names.length << NameRecord.Shift);
    this.memory.set(spelling, record);
    this.set(record, NameRecord.Length, end - start);
    this.describe(record, name);
    return names.push(name) - 1;
  }

  private describe(record: number, { text, prefix, localName, isQualified, isVoidInHtml }: Name): void {
    let needs = isVoidInHtml ? Need.NoRepair : isQualified ? 0 : Need.Check;
    let flags = prefix !== "" && localName === "type" ? NameFlag.HasPrefixedValue : 0;
    if (declaresNamespace(text)) flags |= NameFlag.IsDeclaration;
    let representative = record;
    if (text === "xmlns" || prefix === "xmlns") {
      const bit = text !== "xmlns" && /^xml(ns)?$/.test(localName) ? 0 : this.bitOf(prefix && localName);
      this.set(record, NameRecord.Declares, bit);
      flags |= Flag.Scoped;
      if (bit === 0) needs = Need.Check;
    } else if (prefix === "xml") flags |= Flag.Scoped;
    else this.set(record, NameRecord.Prefix, this.bitOf(prefix));
    if (prefix !== "" && (flags & Flag.Scoped) === 0) {
      needs = this.bitOf(prefix) || Need.Check;
      // Two prefixes may be bound to the same namespace, so attributes with the same local name go to the tokenizer.
      representative = this.firstByLocalName.get(localName) ?? record;
      this.firstByLocalName.set(localName, representative);
    }
    this.set(record, NameRecord.Needs, needs);
    this.set(record, NameRecord.Flags, flags);
    this.set(record, NameRecord.Representative, representative);
  }

  /** Returns the bit for a prefix, or 0 if it has none and all bits are in use. */
  private bitOf(prefix: string): number {
    const { prefixes } = this.vocabulary;
    if (!prefixes.includes(prefix) && prefixes.length < Need.PrefixBits) prefixes.push(prefix);
    return prefixes.includes(prefix) ? 1 << prefixes.indexOf(prefix) : 0;
  }

  private set(record: number, member: NameRecord, value: number): void {
    this.numbers[(record + member) / 4] = value;
  }
}
