// The four markup declarations of XML 1.0. Each function starts after its keyword and stops before the ">".
import { isCharacter, NAME, PREDEFINED_ENTITIES, referencedCode } from "../../base/characters.ts";
import { XmlError } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { type Scanner, UnreadEntity } from "./scanner.ts";

const ATTRIBUTE_TYPE = /CDATA|IDREFS?|ID|ENTITY|ENTITIES|NMTOKENS?/y;
const PUBLIC_ID = /^[-\x20\r\na-zA-Z0-9'()+,./:=?;!*#@$_%]*$/;
const REFERENCE = new RegExp(`&(?:#[0-9]+|#x[0-9a-fA-F]+|${NAME});`, "uy");
const PLAIN_VALUE = /[^%&"']+|["']/y;
const OCCURRENCE = /[?*+]/y;

export interface ExternalId {
  publicId?: string;
  systemId?: string;
}

/** §4.2.2, ExternalID. A notation may leave the system identifier out. */
export function externalId(scanner: Scanner, isNotation = false): ExternalId {
  if (scanner.take("SYSTEM")) {
    scanner.requireSpace();
    return { systemId: scanner.literal() };
  }
  if (!scanner.take("PUBLIC")) throw scanner.error("SYSTEM, PUBLIC or a quoted value is expected");
  scanner.requireSpace();
  const publicId = scanner.literal();
  if (!PUBLIC_ID.test(publicId)) throw scanner.error("the public identifier contains an invalid character");
  const isSpaced = scanner.space();
  if (isNotation && !scanner.isAtQuote()) return { publicId };
  if (!isSpaced) throw scanner.error("a space and a system identifier are expected");
  return { publicId, systemId: scanner.literal() };
}

/** §3.2, elementdecl. It is checked, and not kept. */
export function elementDeclaration(scanner: Scanner): void {
  scanner.name();
  scanner.requireSpace();
  if (scanner.take("EMPTY") || scanner.take("ANY")) return;
  scanner.expect("(");
  scanner.space();
  if (!scanner.take("#PCDATA")) {
    children(scanner);
    return;
  }
  const hasNames = alternatives(scanner, () => scanner.name()) > 0;
  if (!scanner.take("*") && hasNames) throw scanner.error('")*" must end a list that starts with #PCDATA');
}

/** Reads each `| item` up to and including the `)`, and returns the number of items. */
function alternatives(scanner: Scanner, item: () => void): number {
  for (let count = 0; ; count++) {
    scanner.space();
    if (scanner.take(")")) return count;
    scanner.expect("|");
    scanner.space();
    item();
  }
}

/** §3.2.1, children, after its first `(`. It keeps its own stack, since groups can nest to any depth. */
function children(scanner: Scanner): void {
  const separators = [""];
  for (;;) {
    for (scanner.space(); scanner.take("("); scanner.space()) separators.push("");
    scanner.name();
    scanner.match(OCCURRENCE);
    for (scanner.space(); scanner.take(")"); scanner.space()) {
      scanner.match(OCCURRENCE);
      separators.pop();
      if (separators.length === 0) return;
    }
    const separator = scanner.match(/[|,]/y);
    if (separator === undefined) throw scanner.error('"|", "," or ")" is expected');
    if ((separators.pop() || separator) !== separator) throw scanner.error('a group cannot mix "|" and ","');
    separators.push(separator);
  }
}

/** §3.3, AttlistDecl. */
export function attributeListDeclaration(scanner: Scanner): void {
  const element = scanner.name();
  while (scanner.space() && !scanner.isAt(">")) {
    if (scanner.atEnd || scanner.isAt("<") || scanner.isAt("]")) return;
    const name = scanner.name();
    scanner.requireSpace();
    const type = scanner.match(ATTRIBUTE_TYPE);
    if (type === undefined) enumeration(scanner);
    scanner.requireSpace();
    const value = defaultValue(scanner);
    if (!scanner.isSkipping) scanner.dtd.declareAttribute(element, name, type !== "CDATA", value);
  }
}

/** §3.3.1, EnumeratedType. */
function enumeration(scanner: Scanner): void {
  const isNotation = scanner.take("NOTATION");
  if (isNotation) scanner.requireSpace();
  const item = (): unknown => (isNotation ? scanner.name() : scanner.nameToken());
  if (!scanner.take("(")) throw scanner.error("an attribute type is expected");
  scanner.space();
  item();
  alternatives(scanner, item);
}

/** §3.3.2, DefaultDecl. */
function defaultValue(scanner: Scanner): string | undefined {
  if (scanner.take("#REQUIRED") || scanner.take("#IMPLIED")) return undefined;
  if (scanner.take("#FIXED")) scanner.requireSpace();
  const literal = scanner.literal();
  try {
    return scanner.isSkipping ? undefined : scanner.dtd.entities.defaultValue(literal, scanner.offset);
  } catch (error) {
    const mayBeDefined = scanner.dtd.unread !== undefined && scanner.frame.isExternal;
    throw mayBeDefined && error instanceof XmlError && error.code === "UNDEFINED_ENTITY" ? new UnreadEntity() : error;
  }
}

/** §4.2, EntityDecl. */
export function entityDeclaration(scanner: Scanner): void {
  const { dtd } = scanner;
  const baseUrl = scanner.declarationFrame.url;
  const isParameter = scanner.take("%");
  if (isParameter) scanner.requireSpace();
  const name = scanner.nameWithoutColon();
  scanner.requireSpace();
  const text = scanner.isAtQuote() ? entityValue(scanner) : undefined;
  const { systemId } = text === undefined ? externalId(scanner) : ({} as ExternalId);
  const isUnparsed = text === undefined && !isParameter && scanner.space() && scanner.take("NDATA");
  if (isUnparsed) {
    scanner.requireSpace();
    scanner.name();
  }
  const table = isParameter ? dtd.parameters : dtd.general;
  if (scanner.isSkipping || table.has(name) || (!isParameter && PREDEFINED_ENTITIES.has(name))) return;
  table.set(name, { name, text, systemId, baseUrl, isUnparsed, isDeclaredOutside: dtd.isReadingOutside });
}

/** §2.3, EntityValue, as the replacement text of §4.5. */
function entityValue(scanner: Scanner): string {
  const startFrame = scanner.frame;
  const quote = startFrame.text[startFrame.at++];
  const { document } = scanner.dtd;
  let value = "";
  while (scanner.frame !== startFrame || !scanner.take(quote)) {
    if (scanner.atEnd) {
      if (scanner.frame === startFrame) throw scanner.unclosed(quote);
      scanner.pop();
    } else if (scanner.isAt("%")) {
      if (!scanner.enter(scanner.referenceInDeclaration())) throw new UnreadEntity();
    } else value += scanner.match(PLAIN_VALUE) ?? referenceInValue(scanner);
    if (value.length > document.limits.token) throw document.limitError("token", scanner.offset);
  }
  return value;
}

function referenceInValue(scanner: Scanner): string {
  const reference = scanner.match(REFERENCE);
  if (reference === undefined) throw scanner.error('"&" does not start a valid reference');
  if (reference[1] !== "#") return reference;
  const code = referencedCode(reference.slice(1, -1));
  if (!isCharacter(code)) throw scanner.error(`"${brief(reference)}" does not refer to a valid XML character`);
  return String.fromCodePoint(code);
}

/** §4.7, NotationDecl. It is checked, and not kept. */
export function notationDeclaration(scanner: Scanner): void {
  scanner.nameWithoutColon();
  scanner.requireSpace();
  externalId(scanner, true);
}
