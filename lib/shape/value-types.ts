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
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6}))?)?(?:(Z)|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/;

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
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour, minute = 0, second = 0, fraction = "", utc, sign, zoneHours = 0, zoneMinutes = 0] =
    match;
  const date = new Date(0);
  const midnight = date.setUTCFullYear(Number(year), Number(month) - 1, Number(day)) / 1000;
  if (year === "0000" || date.getUTCMonth() !== Number(month) - 1) return undefined;
  const offset = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return {
    type: hour === undefined ? DATE : utc || sign ? INSTANT : TIMESTAMP,
    seconds: midnight + 60 * (60 * Number(hour ?? 0) + Number(minute) - offset) + Number(second),
    microseconds: Number(fraction.padEnd(6, "0")),
  };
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
