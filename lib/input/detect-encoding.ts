import { type Explanation, explain } from "../base/explanation.ts";
import { encodingOf, isWide, unknownEncoding } from "./encodings.ts";

/** The XML declaration, or HTML's `<meta charset>`, is searched for in this many bytes. */
const DETECTION_BYTES = 1024;
const DECLARATION = /^\s*<\?xml\s[^>]*?\bencoding\s*=\s*["']([A-Za-z][\w.-]*)["']/;
const META = /<meta[^>]+charset\s*=\s*["']?([\w.:-]+)/i;

export interface Detected {
  encoding: string;
  /** The length of the byte-order marks. */
  skip: number;
  hasSecondMark?: boolean;
  /** Set if the declared encoding does not match the bytes. */
  contradiction?: Explanation;
}

export interface Hints {
  name: string;
  override?: string;
  charset?: string;
  html?: boolean;
}

/** Detects the encoding from the first four bytes alone: XML 1.0, appendix F. */
function detectFromFirstBytes([a, b, c, d]: Uint8Array): Detected | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return { encoding: "utf-8", skip: 3 };
  if ((a === 0 && b === 0 && d !== 0) || (a !== 0 && (b === 0 || b === 0xfe) && c === 0 && d === 0)) {
    return { encoding: "UTF-32", skip: 0 };
  }
  if (a === 0x4c && b === 0x6f && c === 0xa7 && d === 0x94) return { encoding: "EBCDIC", skip: 0 };
  if (a === 0xff && b === 0xfe) return { encoding: "utf-16le", skip: 2 };
  if (a === 0xfe && b === 0xff) return { encoding: "utf-16be", skip: 2 };
  if (a !== 0 && b === 0) return { encoding: "utf-16le", skip: 0 };
  return a === 0 && b > 0 ? { encoding: "utf-16be", skip: 0 } : undefined;
}

/** The ASCII characters in `head`, for any code unit size. Stops after the first `>` unless `whole` is set. */
function asciiOf(head: Uint8Array, whole: boolean): string {
  let text = "";
  for (let at = 0; at < head.length && at < DETECTION_BYTES; at++) {
    const byte = head[at];
    if (byte > 0 && byte < 0x80) text += String.fromCharCode(byte);
    if (byte === 0x3e && !whole) break;
  }
  return text;
}

/** Whether more bytes could not change what `detectEncoding` finds. */
export function isEnoughToDetect(head: Uint8Array, html: boolean): boolean {
  if (head.length >= DETECTION_BYTES) return true;
  if (head.length < 4) return false;
  if (html) return META.test(asciiOf(head, true).replace(/[^>]*$/, ""));
  const text = asciiOf(head, false).trimStart();
  return text.endsWith(">") || !"<?xml".startsWith(text.slice(0, 5));
}

/** Also skips repeated byte-order marks, which occur when a program adds one to a document that already has one. */
export function detectEncoding(head: Uint8Array, hints: Hints): Detected {
  const detected = chooseEncoding(head, hints);
  const mark = head.subarray(0, detected.skip);
  let { skip } = detected;
  while (skip > 0 && skip < DETECTION_BYTES && mark.every((byte, at) => head[skip + at] === byte)) skip += mark.length;
  return skip === detected.skip ? detected : { ...detected, skip, hasSecondMark: true };
}

/** Uses the order of RFC 7303, §3.2: the caller's option, the byte-order mark, the transport, the declaration. */
export function chooseEncoding(head: Uint8Array, { name, override, charset, html = false }: Hints): Detected {
  const fromBytes = detectFromFirstBytes(head);
  if (override !== undefined) {
    const encoding = encodingOf(override);
    if (encoding === undefined) throw unknownEncoding(override, name);
    if (fromBytes && isWide(encoding) && isWide(fromBytes.encoding) && !/[bl]e$/i.test(override)) return fromBytes;
    return { encoding, skip: fromBytes?.skip ?? 0 };
  }
  if (fromBytes && !fromBytes.encoding.startsWith("utf-")) throw unknownEncoding(fromBytes.encoding, name);

  const text = asciiOf(head, html);
  const label = DECLARATION.exec(text)?.[1] ?? (html ? META.exec(text)?.[1] : undefined);
  const declared = label === undefined ? undefined : encodingOf(label);
  const contradicted = (encoding: string, skip: number): Detected => ({
    encoding,
    skip,
    contradiction: explain(
      `The declaration says ${label}, but the bytes are ${encoding.toUpperCase()}`,
      "correct the declaration",
    ),
  });
  if (fromBytes) {
    const agrees = declared === fromBytes.encoding || (isWide(fromBytes.encoding) && isWide(declared ?? ""));
    return label === undefined || agrees ? fromBytes : contradicted(fromBytes.encoding, fromBytes.skip);
  }

  const sent = charset === undefined ? undefined : encodingOf(charset);
  const encoding = sent !== undefined && !isWide(sent) ? sent : label === undefined ? "utf-8" : declared;
  if (encoding === undefined) throw unknownEncoding(label as string, name);
  if (isWide(encoding)) return contradicted("utf-8", 0);
  return {
    encoding: html && (encoding === "iso-8859-1" || encoding === "us-ascii") ? "windows-1252" : encoding,
    skip: 0,
  };
}
