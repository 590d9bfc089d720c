// The types of table columns, and which values each can keep without loss.

/** In order of preference. The index of each is its bit in a set of types. */
export const VALUE_TYPES = ["integer", "number", "boolean", "date", "timestamp", "instant"] as const;
export const COLUMN_TYPES = [...VALUE_TYPES, "flag", "text", "xml"] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

const [INTEGER, NUMBER, BOOLEAN, DATE, TIMESTAMP, INSTANT] = VALUE_TYPES.map((_, at) => 1 << at);
export const ALL_TYPES = (1 << VALUE_TYPES.length) - 1;
/** No value of any type is longer than this. */
export const MAX_TYPED_LENGTH = 128;

/** A double keeps any decimal with this many digits. */
const SAFE_DIGITS = 15;
const DECIMAL = /^(-?(?:0|[1-9]\d{0,18}))(?:\.(\d{1,80}))?$/;
const TIME =
  /^\d{4}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?(?:Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?$/;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** `Date.UTC` reads the years up to 99 as the 1900s, so it gets a year that is one cycle of the calendar later. */
const CYCLE = { years: 400, seconds: 146_097 * 86_400 };

const isSpace = (code: number): boolean => code === 32 || code === 10 || code === 9 || code === 13;

/** Removes XML's whitespace, and no other, from both ends. */
export function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

function isShortInteger(text: string): boolean {
  if (text.length > SAFE_DIGITS || (text.length > 1 && text.charCodeAt(0) === 48)) return false;
  for (let at = 0; at < text.length; at++) if ((text.charCodeAt(at) - 48) >>> 0 > 9) return false;
  return true;
}

function numericTypesOf(text: string): number {
  const [, whole, fraction = ""] = DECIMAL.exec(text) ?? [];
  if (whole === undefined || (whole.length > 18 && BigInt.asIntN(64, BigInt(whole)) !== BigInt(whole))) return 0;
  const digits = text.replace("-", "");
  const isKept = digits.length <= SAFE_DIGITS || Number(digits).toFixed(fraction.length) === digits;
  return (fraction === "" && whole !== "-0" ? INTEGER : 0) | (isKept ? NUMBER : 0);
}

/** A day or a time. `seconds` counts from 1970, in UTC if there is an offset. */
export function timeOf(text: string): { type: number; seconds: number; microseconds: number } | undefined {
  if (!TIME.test(text)) return undefined;
  const pairAt = (at: number): number => 10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 11 * 48;
  const year = 100 * pairAt(0) + pairAt(2);
  const month = pairAt(5);
  const day = pairAt(8);
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (year === 0 || day === 0 || !(isLeapDay || day <= DAYS_IN_MONTH[month - 1])) return undefined;
  let seconds = Date.UTC(year + CYCLE.years, month - 1, day) / 1000 - CYCLE.seconds;
  let microseconds = 0;
  if (text.length === 10) return { type: DATE, seconds, microseconds };
  const hasSeconds = text[16] === ":";
  seconds += 3600 * pairAt(11) + 60 * pairAt(14) + (hasSeconds ? pairAt(17) : 0);
  let at = hasSeconds ? 19 : 16;
  if (text[at] === ".")
    for (let unit = 100_000; ++at < text.length && text[at] >= "0" && text[at] <= "9"; unit /= 10)
      microseconds += unit * Number(text[at]);
  if (at + 1 < text.length) {
    const offset = 3600 * pairAt(at + 1) + (text.length > at + 3 ? 60 * pairAt(text.length - 2) : 0);
    seconds += text[at] === "-" ? offset : -offset;
  }
  return { type: at < text.length ? INSTANT : TIMESTAMP, seconds, microseconds };
}

/** Those of the candidates that can keep a value, which must be trimmed and not empty. */
export function typesOf(text: string, candidates: number): number {
  if (isShortInteger(text)) return candidates & (INTEGER | NUMBER);
  if (text === "true" || text === "false") return candidates & BOOLEAN;
  if (text.length > MAX_TYPED_LENGTH) return 0;
  const numeric = candidates & (INTEGER | NUMBER) && numericTypesOf(text);
  return candidates & (numeric || (candidates & (DATE | TIMESTAMP | INSTANT) && (timeOf(text)?.type ?? 0)));
}

/** The bit of a type that has values other than text, or 0. */
export const bitOf = (type: ColumnType): number => {
  const at = (VALUE_TYPES as readonly string[]).indexOf(type);
  return at < 0 ? 0 : 1 << at;
};

/** The preferred type in a set. A column that has had no value is text. */
export const typeAmong = (types: number): ColumnType =>
  (types !== ALL_TYPES && VALUE_TYPES.find((type) => types & bitOf(type))) || "text";
