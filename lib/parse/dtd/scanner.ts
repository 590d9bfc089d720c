import { describeCharacter, FORBIDDEN_CHARACTERS, matchAt, NAME, NAME_TOKEN } from "../../base/characters.ts";
import { XmlError } from "../../base/errors.ts";
import { brief, placeIn } from "../../base/excerpt.ts";
import { explain, type Remedy, readWithMode } from "../../base/explanation.ts";
import { SUPPLY_DTD } from "../reasons.ts";
import { nameOfMarkup } from "../unclosed.ts";
import type { Dtd, Entity } from "./dtd.ts";
import { MAX_ENTITY_DEPTH } from "./entities.ts";

const NAME_HERE = new RegExp(NAME, "uy");
const NAME_TOKEN_HERE = new RegExp(NAME_TOKEN, "uy");
const SPACE_HERE = /[ \t\r\n]+/y;
const IGNORE_DTD: Remedy = { lead: "use", option: "ignoreDTD", value: true };

/** A text that declarations are being read from. */
export interface DtdText {
  text: string;
  at: number;
  /** The system identifier, if the text is a file of its own. */
  systemId?: string;
  url: string | undefined;
  /** Whether it is, or is reached from, an external text. Only there may a declaration contain references. */
  isExternal: boolean;
  entity?: Entity;
}

/** Thrown when a declaration needs a parameter entity that is not available. */
export class UnreadEntity extends Error {}

/** Reads the tokens of a DTD through a stack of parameter entities. */
export class Scanner {
  readonly frames: DtdText[];
  frame: DtdText;
  /** The frame in which the current declaration began. It must end in that frame or a nested one. */
  declarationFrame: DtdText;
  /** Where in that frame it began. */
  itemStart = 0;
  /** §5.1: after a parameter entity that was not read, declarations are checked but not used. */
  isSkipping = false;
  private readonly files = new Map<string, ReturnType<Dtd["read"]>>();

  /** `text` is the DOCTYPE after its keyword, and begins at `start` in the document. */
  constructor(
    readonly dtd: Dtd,
    text: string,
    private readonly start: number,
  ) {
    this.frame = this.declarationFrame = { text, at: 0, url: undefined, isExternal: false };
    this.frames = [this.frame];
  }

  /** How far the document itself has been read. */
  get offset(): number {
    return this.start + this.frames[0].at;
  }

  get atEnd(): boolean {
    return this.frame.at >= this.frame.text.length;
  }

  error(problem: string): XmlError {
    const { document } = this.dtd;
    const file = this.frames.findLast(({ systemId }) => systemId !== undefined);
    const inside = this.frame.entity && this.frame !== file ? ` in "%${brief(this.frame.entity.name)};"` : "";
    const reason = explain(`The DTD is malformed${inside}: ${problem}`, "correct it");
    if (file) {
      if (!document.repairs) reason.remedies.push(IGNORE_DTD, readWithMode("lenient"));
      return new XmlError("BAD_DTD", reason, placeIn(file.text, file.at, file.systemId as string));
    }
    if (document.repairs) return document.error("BAD_DTD", reason, this.offset);
    return document.malformed("BAD_DTD", reason, this.offset);
  }

  /** The error for the current declaration, comment or instruction, when its `closer` is missing. */
  unclosed(closer: string): XmlError {
    const { declarationFrame, itemStart } = this;
    const what = nameOfMarkup(declarationFrame.text.slice(itemStart, itemStart + 16)) ?? "declaration";
    const line =
      declarationFrame === this.frames[0]
        ? this.dtd.document.locator.position(this.start + itemStart).line
        : declarationFrame.systemId && placeIn(declarationFrame.text, itemStart, "").line;
    return this.error(`the ${what}${line ? ` that begins on line ${line}` : ""} is missing its closing ${closer}`);
  }

  isAt(word: string): boolean {
    return this.frame.text.startsWith(word, this.frame.at);
  }

  take(word: string): boolean {
    const found = this.isAt(word);
    if (found) this.frame.at += word.length;
    return found;
  }

  expect(word: string): void {
    if (!this.take(word)) throw this.error(`"${word}" is expected`);
  }

  match(pattern: RegExp): string | undefined {
    const found = matchAt(pattern, this.frame.text, this.frame.at);
    this.frame.at += found?.length ?? 0;
    return found;
  }

  name(): string {
    const name = this.match(NAME_HERE);
    if (name === undefined) throw this.error("a name is expected");
    return name;
  }

  /** Namespaces in XML, §7: the names of entities, notations and instructions have no colon. */
  nameWithoutColon(): string {
    const name = this.name();
    if (this.dtd.document.xmlns && name.includes(":")) throw this.error(`"${brief(name)}" cannot contain a colon`);
    return name;
  }

  nameToken(): void {
    if (this.match(NAME_TOKEN_HERE) === undefined) throw this.error("a name is expected");
  }

  /** Returns the text up to `end`, and moves past `end`. */
  until(end: string, closer = end): string {
    const { frame } = this;
    const at = frame.text.indexOf(end, frame.at);
    if (at < 0) throw this.unclosed(closer);
    const text = frame.text.slice(frame.at, at);
    frame.at = at + end.length;
    return text;
  }

  isAtQuote(): boolean {
    return this.isAt('"') || this.isAt("'");
  }

  literal(): string {
    if (!this.isAtQuote()) throw this.error("a quoted value is expected");
    return this.until(this.frame.text[this.frame.at++]);
  }

  plainSpace(): boolean {
    return this.match(SPACE_HERE) !== undefined;
  }

  /** Skips whitespace inside a declaration. Both ends of a parameter entity count as whitespace (§4.4.8). */
  space(): boolean {
    for (let found = false; ; found = true) {
      if (this.plainSpace()) continue;
      if (this.atEnd && this.frame !== this.declarationFrame) this.pop();
      else if (!this.isAt("%") || matchAt(NAME_HERE, this.frame.text, this.frame.at + 1) === undefined) return found;
      else if (!this.enter(this.referenceInDeclaration())) throw new UnreadEntity();
    }
  }

  requireSpace(): void {
    if (!this.space()) throw this.error("a space is expected");
  }

  reference(): string {
    this.expect("%");
    const name = this.name();
    this.expect(";");
    return name;
  }

  referenceInDeclaration(): string {
    if (this.frame.isExternal) return this.reference();
    throw this.error("in the internal subset, a parameter entity reference is allowed only between declarations");
  }

  /** Continues reading in the text of a parameter entity. Returns `false` if the entity is not available. */
  enter(name: string): boolean {
    const { dtd, frame } = this;
    const entity = dtd.parameters.get(name);
    if (!frame.isExternal) dtd.hasParameterReferences = true;
    if (entity === undefined) {
      if (dtd.document.declaration.standalone && this.frames.length === 1)
        throw this.error(`"%${brief(name)};" is not declared`);
      if (dtd.unread === undefined)
        dtd.document.warn("DTD_UNREAD", explain(`"%${brief(name)};" is not declared`), this.offset);
      return false;
    }
    if (this.frames.some((outer) => outer.entity === entity)) throw this.error(`"%${brief(name)};" refers to itself`);
    if (this.frames.length > MAX_ENTITY_DEPTH)
      throw this.error(`entities are nested more than ${MAX_ENTITY_DEPTH} levels deep`);
    if (entity.systemId !== undefined) return this.enterExternal(entity.systemId, entity);
    this.push({ text: entity.text as string, at: 0, url: frame.url, isExternal: frame.isExternal, entity });
    return true;
  }

  /** Continues reading in an external text. Returns `false` if the text is not available. */
  enterExternal(systemId: string, entity?: Entity): boolean {
    const { dtd } = this;
    const { options } = dtd.document;
    // Each file is read only once. Otherwise repeated reads would count as input and raise the entity growth limit.
    const key = `${entity?.baseUrl} ${systemId}`;
    if (!this.files.has(key)) this.files.set(key, options.ignoreDTD ? undefined : dtd.read(systemId, entity?.baseUrl));
    const external = this.files.get(key);
    if (external === undefined) {
      dtd.unread ??= systemId;
      if (options.ignoreDTD || URL.canParse(systemId) || systemId.startsWith("/")) return false;
      const problem = `The DTD "${brief(systemId)}" was not read, so its defaults and entities are missing`;
      dtd.document.warn("DTD_UNREAD", explain(problem, ...SUPPLY_DTD, IGNORE_DTD), this.offset);
      return false;
    }
    const { text, url, skipped } = external;
    this.push({ text, at: skipped, systemId, url, isExternal: true, entity });
    const forbidden = text.search(FORBIDDEN_CHARACTERS);
    if (forbidden < 0) return true;
    this.frame.at = forbidden;
    throw this.error(`${describeCharacter(text.charCodeAt(forbidden), "the")} is not allowed`);
  }

  private push(frame: DtdText): void {
    this.dtd.growth.charge(frame.text.length + 1, this.offset);
    this.frames.push(frame);
    this.frame = frame;
  }

  pop(): void {
    this.frames.pop();
    this.frame = this.frames[this.frames.length - 1];
  }
}
