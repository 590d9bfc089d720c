import { FORBIDDEN_CHARACTERS, isCharacter, NAME, PREDEFINED_ENTITIES, referencedCode } from "../../base/characters.ts";
import { XmlError } from "../../base/errors.ts";
import { explain } from "../../base/explanation.ts";
import load from "../../base/htmlparser2.cts";
import type { DocumentState } from "../document.ts";
import type { Dtd } from "../dtd/dtd.ts";
import { Kind } from "../kind.ts";
import * as reasons from "../reasons.ts";
import { type Token, token } from "../token.ts";

const NUMBER = "#[0-9]+|#x[0-9a-fA-F]+";
const SPECIAL = new RegExp(`&(?:(${NUMBER}|${NAME});)?|<|\\]\\]>|${FORBIDDEN_CHARACTERS.source}`, "gu");
const NEXT_NUMBER = new RegExp(`&(${NUMBER});`, "y");
/** Parts are joined in batches of this size, so that a text with many references stays a flat string. */
const PARTS_PER_JOIN = 4096;

/** Resolves the references in text and attribute values, and repairs their errors with a warning for each. */
export class TextRepair {
  constructor(
    private readonly document: DocumentState,
    private readonly dtd: () => Dtd,
  ) {}

  /** For comments, CDATA sections and instructions. */
  characters(raw: string, offset: number): string {
    return this.lineEnds(raw).replace(FORBIDDEN_CHARACTERS, (character, at: number) => {
      this.document.repair("BAD_CHARACTER", reasons.forbiddenCharacter(character.charCodeAt(0)), offset + at);
      return "";
    });
  }

  attributeValue(raw: string, offset: number): string {
    return this.tokens(this.lineEnds(raw).replace(/[\t\n]/g, " "), offset, true).next().value?.value ?? "";
  }

  /** Yields text tokens, and a `Reference` token for each entity that contains markup. */
  *tokens(written: string, offset: number, inAttribute = false): Generator<Token, undefined> {
    const raw = this.lineEnds(written);
    let text = token(Kind.Text, offset);
    let parts: string[] = [];
    const add = (part: string, isLast: boolean): void => {
      if (parts.push(part) < PARTS_PER_JOIN && !isLast && part.length < PARTS_PER_JOIN) return;
      const length = parts.reduce((sum, one) => sum + one.length, text.value.length);
      if (length > this.document.limits.token) throw this.document.limitError("token", offset);
      text.value += parts.join("");
      parts = [];
    };
    for (let from = 0; ; ) {
      SPECIAL.lastIndex = from;
      const found = SPECIAL.exec(raw);
      if (found === null) {
        add(raw.slice(from), true);
        if (text.value !== "") yield text;
        return;
      }
      const before = raw.slice(from, found.index);
      const pair = this.surrogatePair(found, offset);
      const part = pair?.text ?? this.resolveOrRepair(found, inAttribute, offset + found.index);
      from = pair?.end ?? found.index + found[0].length;
      add(before + (part ?? ""), part === undefined);
      if (part !== undefined) continue;
      if (text.value !== "") yield text;
      yield token(Kind.Reference, offset + found.index, found[1]);
      text = token(Kind.Text, offset + from);
    }
  }

  private lineEnds(raw: string): string {
    return this.document.declaration.version === "1.1" ? raw.replace(/[\x85\u2028]/g, "\n") : raw;
  }

  private resolveOrRepair([written, name]: RegExpExecArray, inAttribute: boolean, offset: number): string | undefined {
    const { document } = this;
    if (name !== undefined)
      return name[0] === "#" ? this.character(name, offset) : this.entity(name, inAttribute, offset);
    if (written === "&") document.repair("BARE_AMPERSAND", reasons.BARE_AMPERSAND, offset);
    else if (written === "<") document.repair("BARE_LESS_THAN", reasons.BARE_LESS_THAN, offset);
    else if (written !== "]]>") return this.characters(written, offset);
    else if (!inAttribute) document.repair("SYNTAX", reasons.CDATA_END_IN_TEXT, offset);
    return written;
  }

  /** Some programs write each half of a UTF-16 surrogate pair as a separate reference. */
  private surrogatePair(found: RegExpExecArray, offset: number): { text: string; end: number } | undefined {
    const high = found[1]?.[0] === "#" ? referencedCode(found[1]) : 0;
    if (high < 0xd800 || high > 0xdbff) return undefined;
    NEXT_NUMBER.lastIndex = found.index + found[0].length;
    const low = referencedCode(NEXT_NUMBER.exec(found.input)?.[1] ?? "");
    if (!(low >= 0xdc00 && low <= 0xdfff)) return undefined;
    const reason = explain(
      "A surrogate pair is written as two references",
      "write a single reference for the character",
    );
    this.document.repair("BAD_CHARACTER", reason, offset + found.index);
    return { text: String.fromCharCode(high, low), end: NEXT_NUMBER.lastIndex };
  }

  private character(reference: string, offset: number): string {
    const code = referencedCode(reference);
    const isControl = this.document.declaration.version === "1.1" && code > 0 && code < 0x20;
    if (isCharacter(code) || isControl) return String.fromCodePoint(code);
    this.document.repair("BAD_CHARACTER", reasons.badReference(reference), offset);
    return code < 0x20 ? "" : "\ufffd";
  }

  private entity(name: string, inAttribute: boolean, offset: number): string | undefined {
    const predefined = PREDEFINED_ENTITIES.get(name);
    if (predefined !== undefined) return predefined;
    const { general, entities } = this.dtd();
    const asHtml = (text: string): string => load.entities().decodeHTMLStrict(text);
    const declared = general.get(name);
    if (declared === undefined) {
      this.document.repair("UNDEFINED_ENTITY", entities.undefinedReason(name), offset);
      return asHtml(`&${name};`);
    }
    try {
      return entities.resolveReference(name, inAttribute, offset);
    } catch (error) {
      if (!(error instanceof XmlError) || error.code === "LIMIT") throw error;
      this.document.options.onWarning?.(error);
      // A broken entity is treated as plain text.
      const text = declared.text ?? `&${name};`;
      this.dtd().growth.charge(text.length, offset);
      return asHtml(text);
    }
  }
}
