// Date.parse is not used: it finds a date in text such as "Issue 12", and differs between engines.
import { offsetMinutes } from "./zones.ts";

const ISO_8601 =
  /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)(?:[T ](?<clock>\d\d:\d\d(?::\d\d)?)(?:(?<=:\d\d:\d\d)[.,]\d+)?)?(?<zone>.*)$/is;
const RFC_822 =
  /^(?:[a-z]{3,9},?\s*)?(?<day>\d\d?)\s+(?<month>[a-z]{3})[a-z]*\s+(?<year>\d{4}|\d\d)(?:\s+(?<clock>\d\d?:\d\d(?::\d\d)?))?(?<zone>.*)$/is;
/** What `String(new Date())` returns. */
const JAVASCRIPT = /^[a-z]{3} (?<month>[a-z]{3}) (?<day>\d\d) (?<year>\d{4}) (?<clock>\d\d:\d\d:\d\d)(?<zone>.*)$/is;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");

export interface ReadDate {
  time: number;
  /** If `false`, `time` is the written date and time interpreted as UTC, and must not be converted to another zone. */
  hasZone: boolean;
}

/** RFC 2822, section 4.3, says which century two digits mean. */
const fullYear = (year: string): number => Number(year) + (year.length === 4 ? 0 : Number(year) < 50 ? 2000 : 1900);

function dateOf({ year, month, day, clock, zone }: Record<string, string>): ReadDate | undefined {
  const monthIndex = /^\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.toLowerCase());
  const [hour = 0, minute = 0, second = 0] = clock?.split(":").map(Number) ?? [];
  const offset = offsetMinutes(zone);
  const date = new Date(0);
  date.setUTCFullYear(fullYear(year), monthIndex, Number(day));
  if (date.getUTCMonth() !== monthIndex || hour > 23 || minute > 59 || second > 60 || Number.isNaN(offset))
    return undefined;
  // A day is not an instant, so its zone does not move it. An unknown word after it is more likely text than a zone.
  if (clock === undefined) return zone && offset === undefined ? undefined : { time: date.getTime(), hasZone: false };
  return { time: date.setUTCHours(hour, minute - (offset ?? 0), Math.min(second, 59)), hasZone: offset !== undefined };
}

/** Reads a `Date`, or text in the format of ISO 8601, RFC 822 or JavaScript. */
export function readDate(value: unknown): ReadDate | undefined {
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? undefined : { time: value.getTime(), hasZone: true };
  const text = typeof value === "string" && value.length < 1000 ? value.trim() : "";
  const parts = (ISO_8601.exec(text) ?? RFC_822.exec(text) ?? JAVASCRIPT.exec(text))?.groups;
  return parts && dateOf(parts);
}
