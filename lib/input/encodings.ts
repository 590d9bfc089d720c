import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { explain } from "../base/explanation.ts";
import legacy from "./legacy-encodings.cts";

/**
 * Labels, without punctuation, that the WHATWG Encoding Standard lacks or maps differently. For example, browsers read
 * ISO-8859-1 as windows-1252, but XML processors do not.
 */
const LABELS: [RegExp, string][] = [
  [/^(utf8(sig|bom|mb4)?|cp65001)$/, "utf-8"],
  [/^(utf16(le)?|ucs2)$/, "utf-16le"],
  [/^utf16be$/, "utf-16be"],
  [/^(usascii|ascii|ansix341968|iso646us)$/, "us-ascii"],
  [/^(iso88591(1987)?|latin1|l1|cp819|ibm819|isoir100|csisolatin1)$/, "iso-8859-1"],
  [/^(iso88599(1989)?|latin5|l5|isoir148|csisolatin5)$/, "iso-8859-9"],
  [/^iso8859(\d+)$/, "iso-8859-$1"],
  [/^latin9$/, "iso-8859-15"],
  [/^(?:cp|win|windows|ms)(125\d|874)$/, "windows-$1"],
  [/^((cp|ms|windows)932|shiftjis)$/, "shift_jis"],
  [/^((cp|ms|windows)936|euccn)$/, "gbk"],
  [/^((cp|ms|windows)949|uhc|euckr)$/, "euc-kr"],
  [/^(cp|ms|windows)950$/, "big5"],
  [/^eucjp$/, "euc-jp"],
  [/^iso2022jp$/, "iso-2022-jp"],
  [/^koi8([ru])$/, "koi8-$1"],
  [/^macroman$/, "macintosh"],
];

export const MULTI_BYTE: ReadonlySet<string> = new Set(
  "shift_jis euc-jp iso-2022-jp gbk gb18030 big5 euc-kr".split(" "),
);

export const isWide = (encoding: string): boolean => encoding.startsWith("utf-16");

/** The canonical name of the encoding that a label refers to, or `undefined`. */
export function encodingOf(label: string): string | undefined {
  const bare = label.toLowerCase().replace(/[^a-z0-9]/g, "");
  const found = LABELS.find(([pattern]) => pattern.test(bare));
  const name = found ? bare.replace(...found) : label;
  if (found && /^(utf-.*|us-ascii|iso-8859-(1|9|11))$/.test(name)) return name;
  const known = legacy.labels().normalizeEncoding(name);
  return known === null || known === "replacement" || known === "x-user-defined" ? undefined : known;
}

export function unknownEncoding(label: string, source: string): XmlError {
  const reason = explain(
    `The encoding "${brief(label)}" is not supported`,
    { lead: "specify the correct encoding with the option", option: "encoding" },
    "convert the file to UTF-8",
  );
  return new XmlError("UNKNOWN_ENCODING", reason, { source, line: 1, column: 1 });
}
