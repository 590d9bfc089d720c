import { XmlError } from "../../base/errors.ts";
import { Kind } from "../kind.ts";
import { type Token, type TokenAttribute, token } from "../token.ts";
import * as declarations from "./declarations.ts";
import type { Dtd } from "./dtd.ts";
import { Scanner, UnreadEntity } from "./scanner.ts";

const DECLARATIONS = Object.entries({
  "<!ELEMENT": declarations.elementDeclaration,
  "<!ATTLIST": declarations.attributeListDeclaration,
  "<!ENTITY": declarations.entityDeclaration,
  "<!NOTATION": declarations.notationDeclaration,
});

/** §2.8, doctypedecl. Fills the DTD, and returns a token with the root's name, internal subset and identifiers. */
export function readDoctype({ value: text, start }: Token, dtd: Dtd): Token {
  const scanner = new Scanner(dtd, text, start + "<!DOCTYPE".length);
  const attributes: TokenAttribute[] = [];
  const node = token(Kind.DocumentType, start, "", "", attributes);
  runTolerantly(scanner, () => {
    scanner.requireSpace();
    node.name = scanner.name();
    dtd.document.noteDoctype(node.name);
    const hasId = scanner.space() && !scanner.atEnd && !scanner.isAt("[");
    const { publicId, systemId } = hasId ? declarations.externalId(scanner) : ({} as declarations.ExternalId);
    if (publicId !== undefined) attributes.push({ name: "PUBLIC", value: publicId, start });
    if (systemId !== undefined) attributes.push({ name: "SYSTEM", value: systemId, start });
    scanner.space();
    if (scanner.take("[")) {
      const from = scanner.frame.at;
      subset(scanner);
      node.value = text.slice(from, scanner.frame.at);
      scanner.expect("]");
      scanner.space();
    }
    if (!scanner.atEnd) throw scanner.error('">" is expected');
    if (systemId !== undefined && scanner.enterExternal(systemId)) subset(scanner);
  });
  dtd.isReadingOutside = false;
  return node;
}

/** Runs `work`. In lenient mode, an error in it is reported as a warning and the result is `false`. */
function runTolerantly(scanner: Scanner, work: () => void): boolean {
  const { document } = scanner.dtd;
  try {
    work();
    return true;
  } catch (error) {
    if (!document.repairs || !(error instanceof XmlError) || error.code === "LIMIT") throw error;
    document.options.onWarning?.(error);
    return false;
  }
}

/** §2.8, intSubset and extSubsetDecl: reads to the end of the frame, or to the `]` of the internal subset. */
function subset(scanner: Scanner): void {
  const startFrame = scanner.frame;
  const sections = { open: 0 };
  for (;;) {
    scanner.plainSpace();
    // A declaration may have ended inside a parameter entity, which is then still the current frame.
    if (scanner.atEnd && scanner.frame !== startFrame) scanner.pop();
    else if (scanner.atEnd || (scanner.frames.length === 1 && scanner.isAt("]"))) break;
    else {
      const { at } = startFrame;
      if (!runTolerantly(scanner, () => item(scanner, sections))) skipToNextDeclaration(scanner, startFrame, at);
    }
  }
  scanner.declarationFrame = startFrame;
  if (sections.open > 0) throw scanner.error('the closing "]]>" is missing');
}

/** Continues at the next declaration after one that could not be read. */
function skipToNextDeclaration(scanner: Scanner, startFrame: Scanner["frame"], failedAt: number): void {
  while (scanner.frame !== startFrame) scanner.pop();
  const next = startFrame.text.indexOf("<!", failedAt + 1);
  const close = scanner.frames.length === 1 ? startFrame.text.lastIndexOf("]") : -1;
  startFrame.at = next >= 0 ? next : close > failedAt ? close : startFrame.text.length;
}

function item(scanner: Scanner, sections: { open: number }): void {
  const { dtd, frame } = scanner;
  const { at } = frame;
  scanner.declarationFrame = frame;
  scanner.itemStart = at;
  dtd.isReadingOutside = scanner.frames.length > 1;
  try {
    if (scanner.isAt("%")) parameterEntity(scanner);
    else if (scanner.take("<!--")) comment(scanner);
    else if (scanner.take("<?")) instruction(scanner);
    else if (frame.isExternal && scanner.take("<![")) sections.open += conditionalSection(scanner);
    else if (sections.open > 0 && scanner.take("]]>")) sections.open--;
    else declaration(scanner);
  } catch (error) {
    if (!(error instanceof UnreadEntity)) throw error;
    ignoreLaterDeclarations(scanner);
    while (scanner.frame !== frame) scanner.pop();
    frame.at = at;
    if (scanner.take("<![")) ignoredSection(scanner);
    else while (!scanner.take(">")) if (!scanner.match(/[^"'>]+/y)) scanner.literal();
  }
}

/** §5.1: ignores the declarations after an unread entity. With `ignoreDTD` or lenient mode, they still apply. */
function ignoreLaterDeclarations(scanner: Scanner): void {
  const { declaration, repairs, options } = scanner.dtd.document;
  if (!declaration.standalone && !repairs && !options.ignoreDTD && scanner.dtd.unread !== undefined)
    scanner.isSkipping = true;
}

/** Between declarations, an entity must contain complete declarations. */
function parameterEntity(scanner: Scanner): void {
  if (scanner.enter(scanner.reference())) {
    subset(scanner);
    scanner.pop();
  } else ignoreLaterDeclarations(scanner);
}

function declaration(scanner: Scanner): void {
  const found = DECLARATIONS.find(([keyword]) => scanner.take(keyword));
  if (!found) throw scanner.error("a declaration is expected");
  scanner.requireSpace();
  found[1](scanner);
  scanner.space();
  if (!scanner.take(">")) throw scanner.unclosed('">"');
}

/** §2.5. */
function comment(scanner: Scanner): void {
  scanner.until("--", "-->");
  if (scanner.take(">")) return;
  const meetsAnother = scanner.frame.text.endsWith("<!--", scanner.frame.at);
  throw meetsAnother ? scanner.unclosed("-->") : scanner.error('"--" is not allowed inside a comment');
}

/** §2.6. */
function instruction(scanner: Scanner): void {
  if (scanner.nameWithoutColon().toLowerCase() === "xml") {
    throw scanner.error(
      "a text declaration must come first, must specify an encoding, and must not specify standalone",
    );
  }
  if (scanner.plainSpace()) scanner.until("?>");
  else scanner.expect("?>");
}

/** §3.4. Returns the number of sections that it leaves open. */
function conditionalSection(scanner: Scanner): number {
  scanner.space();
  const isIncluded = scanner.take("INCLUDE");
  if (!isIncluded && !scanner.take("IGNORE")) throw scanner.error("INCLUDE or IGNORE is expected");
  scanner.space();
  scanner.expect("[");
  if (isIncluded) return 1;
  while (scanner.atEnd && scanner.frame !== scanner.declarationFrame) scanner.pop();
  ignoredSection(scanner);
  return 0;
}

function ignoredSection(scanner: Scanner): void {
  const { frame } = scanner;
  const delimiter = /<!\[|\]\]>/g;
  delimiter.lastIndex = frame.at;
  for (let depth = 1; depth > 0; ) {
    const found = delimiter.exec(frame.text);
    if (!found) throw scanner.error('the closing "]]>" is missing');
    depth += found[0] === "]]>" ? -1 : 1;
  }
  frame.at = delimiter.lastIndex;
}
