/** An ISO 8601 date, with or without a time. */
export interface IsoDate {
  /** The day as written, as the number YYYYMMDD. */
  readonly day: number;
  /** Whole seconds since 1970 in UTC, if it has a time. */
  readonly seconds: number | undefined;
  /** Stored separately from the seconds, because one number is not precise enough to include nanoseconds. */
  readonly fraction: number;
}

const DATE =
  /^[ \t\r\n]*(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?(?: ?(?:Z|([-+])(\d\d)(?::?(\d\d))?))?[ \t\r\n]*$/i;
const SECONDS_IN_400_YEARS = 146_097 * 86_400;

function daysIn(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

/** A time without an offset is treated as UTC. A space may replace the `T`, or precede the offset. */
export function parseDate(text: string): IsoDate | undefined {
  const found = DATE.exec(text);
  if (!found) return undefined;
  const part = (group: number): number => Number(found[group] ?? 0);
  const [year, month, date] = [part(1), part(2), part(3)];
  if (month < 1 || month > 12 || date < 1 || date > daysIn(year, month) || part(9) > 23 || part(10) > 59)
    return undefined;
  const day = year * 10_000 + month * 100 + date;
  if (found[4] === undefined) return { day, seconds: undefined, fraction: 0 };
  const [hour, minute, second] = [part(4), part(5), part(6)];
  const fraction = found[7] === undefined ? 0 : Number(`0.${found[7]}`);
  if (minute > 59 || second > 60 || hour > (minute + second + fraction === 0 ? 24 : 23)) return undefined;
  const offset = (found[8] === "-" ? -60 : 60) * (part(9) * 60 + part(10));
  // Date.UTC maps years below 100 to 19xx. Adding 400 years avoids that, because the calendar repeats after 400.
  const local = Date.UTC(year + 400, month - 1, date, hour, minute, second) / 1000 - SECONDS_IN_400_YEARS;
  return { day, seconds: local - offset, fraction };
}

/** Negative if `a` is earlier. Compares the days as written if either has no time, and otherwise the instants. */
export function compareDates(a: IsoDate, b: IsoDate): number {
  if (a.seconds === undefined || b.seconds === undefined) return a.day - b.day;
  return a.seconds - b.seconds || a.fraction - b.fraction;
}
