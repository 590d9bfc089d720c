// Escapes untrusted text for a particular file, so that it reads back unchanged.

import { describeCharacter, FORBIDDEN_CHARACTERS } from "../base/characters.ts";
import type { XmlError } from "../base/errors.ts";
import { reasonFor } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { normalizeLineEnds } from "../input/decoder.ts";
import { Parser } from "../parse/parser.ts";
import { drain, pullNodes } from "../parse/pull.ts";
import { escapeAttribute, escapeText } from "../tree/serialize.ts";
import { type EditedDocument, editError } from "./document.ts";

/** Rejects forbidden characters, and normalizes the CRLF line endings that browsers send. */
export function plainText(posted: string): string {
  const at = posted.search(FORBIDDEN_CHARACTERS);
  if (at >= 0) throw editError(`${describeCharacter(posted.charCodeAt(at))} cannot be stored in XML. Remove it.`);
  return normalizeLineEnds(posted);
}

function encodeForFile({ encoding, newline }: EditedDocument, markup: string): string {
  return encoding.withReferences(markup).replaceAll("\n", newline);
}

/** XML 1.1 reads these as line ends, or forbids them, unless they are references. */
const escapeControls = (text: string): string => text.replace(/[\x7f-\x9f\u2028]/g, (one) => `&#${one.charCodeAt(0)};`);

/** `old` is the markup being replaced. If it is a single CDATA section, the result is one too where possible. */
export function textMarkup(document: EditedDocument, text: string, old = ""): string {
  const wasSection = old.startsWith("<![CDATA[") && old.indexOf("]]>") === old.length - 3;
  const fits = !text.includes("]]>") && escapeControls(document.encoding.withReferences(text)) === text;
  return encodeForFile(document, wasSection && fits ? `<![CDATA[${text}]]>` : escapeControls(escapeText(text)));
}

export function attributeMarkup(document: EditedDocument, text: string, quote: string): string {
  return encodeForFile(document, escapeControls(escapeAttribute(text, quote)));
}

/** Content must be balanced by itself, so that it cannot close the elements around it. */
export function nodeMarkup(document: EditedDocument, posted: string): string {
  const xml = posted.trim();
  if (/^(<\?xml\s[^>]*>\s*)?<!DOCTYPE/i.test(xml)) throw editError("The XML must not have a DOCTYPE. Remove it.");
  if (!xml.startsWith("<")) throw editError("The XML is not well-formed: it must start with an element.");
  const start = `<posted>${xml}`;
  const parser = new Parser({ xmlString: `${start}</posted>` }, { mode: "strict", xmlns: false });
  try {
    drain(pullNodes(parser));
  } catch (error) {
    const { openElements: open, window } = parser.document;
    const unclosed = window.tokenStart === start.length && open.length > 1 ? open[open.length - 1].text : undefined;
    const reason = unclosed ? `<${brief(unclosed)}> is not closed.` : reasonFor(error as XmlError);
    throw editError(`The XML is not well-formed. ${reason}`);
  }
  for (const [verbatim] of xml.matchAll(/<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>/gs)) {
    if (document.encoding.withReferences(verbatim) === verbatim) continue;
    throw editError(
      `A comment, processing instruction or CDATA section contains a character that the encoding of "${document.name}" cannot represent.`,
    );
  }
  return encodeForFile(document, xml);
}
