// Date.parse is not used: it finds a date in text such as "Issue 12", and differs between engines.

const ISO_8601 = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;
const RFC_822 =
  /^(?:[a-z]{3,9},?\s*)?(\d\d?)\s+([a-z]{3})[a-z]*\s+(\d{4}|\d\d)(?:\s+(\d\d?):(\d\d)(?::(\d\d))?\s*([a-z]+|[+-]\d\d:?\d\d)?)?$/i;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const ZONE_HOURS = new Map(
  Object.entries({
    Z: 0,
    UT: 0,
    UTC: 0,
    GMT: 0,
    EST: -5,
    EDT: -4,
    CST: -6,
    CDT: -5,
    MST: -7,
    MDT: -6,
    PST: -8,
    PDT: -7,
  }),
);

export interface ReadDate {
  time: number;
  /** If `false`, `time` is the written date and time interpreted as UTC, and must not be converted to another zone. */
  hasZone: boolean;
}

function offsetMinutes(zone: string): number {
  const [, sign, hours, minutes = "0"] = /^([+-])([01]\d|2[0-3]):?([0-5]\d)?$/.exec(zone) ?? [];
  if (sign === undefined) return (ZONE_HOURS.get(zone.toUpperCase()) ?? Number.NaN) * 60;
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

function dateOf(year: number, month: number, day: number, clock: (string | undefined)[]): ReadDate | undefined {
  const [hour, minute, second] = clock.slice(0, 3).map((part) => Number(part ?? 0));
  const zone = clock[3];
  const date = new Date(0);
  date.setUTCFullYear(year, month, day);
  if (date.getUTCMonth() !== month || hour > 23 || minute > 59 || second > 60) return undefined;
  const time = date.setUTCHours(hour, minute - offsetMinutes(zone ?? "Z"), Math.min(second, 59));
  return Number.isNaN(time) ? undefined : { time, hasZone: zone !== undefined };
}

/** Reads a `Date`, or text in the format of ISO 8601 or RFC 822. */
export function readDate(value: unknown): ReadDate | undefined {
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? undefined : { time: value.getTime(), hasZone: true };
  const text = typeof value === "string" && value.length < 1000 ? value.trim() : "";
  const iso = ISO_8601.exec(text);
  if (iso) return dateOf(Number(iso[1]), Number(iso[2]) - 1, Number(iso[3]), iso.slice(4));
  const rfc = RFC_822.exec(text);
  if (!rfc) return undefined;
  // RFC 2822, section 4.3, says which century two digits mean.
  const century = rfc[3].length === 4 ? 0 : Number(rfc[3]) < 50 ? 2000 : 1900;
  return dateOf(century + Number(rfc[3]), MONTHS.indexOf(rfc[2].toLowerCase()), Number(rfc[1]), rfc.slice(4));
}
