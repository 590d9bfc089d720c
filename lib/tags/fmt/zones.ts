/**
 * The names for each offset from UTC. Names with several common meanings, such as IST, BST and AST, are left out. CST
 * and the other names of RFC 822 mean what it says.
 */
const NAMES: Record<string, string> = {
  "-10": "HST",
  "-09": "AKST",
  "-08": "PST AKDT",
  "-07": "MST PDT",
  "-06": "CST MDT",
  "-05": "EST CDT",
  "-04": "EDT",
  "-03:30": "NST",
  "-03": "ADT ART BRT",
  "-02:30": "NDT",
  "+00": "Z UT UTC GMT WET",
  "+01": "CET MET MEZ WEST WAT",
  "+02": "CEST MEST MESZ EET CAT SAST",
  "+03": "EEST MSK EAT TRT",
  "+05": "PKT",
  "+07": "ICT WIB",
  "+08": "AWST HKT MYT PHT SGT",
  "+09": "JST KST",
  "+09:30": "ACST",
  "+10": "AEST",
  "+10:30": "ACDT",
  "+11": "AEDT",
  "+12": "NZST",
  "+13": "NZDT",
};
const OFFSETS: ReadonlyMap<string, string> = new Map(
  Object.entries(NAMES).flatMap(([offset, names]) => names.split(" ").map((name) => [name, offset])),
);

const OFFSET = /^(?:(?:GMT|UTC?)\s*|(?=.\d\d))([+-])([01]?\d|2[0-3])(?::?([0-5]\d))?$/;
/** A time is on the 24-hour clock, so to ignore PM as an unknown name would give a wrong time. */
const NAME = /^(?![AP]M$)[A-Z]*$/;

/**
 * Reads what follows a time: an offset or a name, and a comment in parentheses. Returns `undefined` if that gives no
 * offset, and `NaN` if it is not a zone.
 */
export function offsetMinutes(text: string): number | undefined {
  const [, before = text, comment = ""] = /^([^(]*)\(([^()]*)\)$/.exec(text) ?? [];
  // The comment counts only if it stands alone.
  const zone = (before.trim() || comment).toUpperCase();
  const [, sign, hours, minutes = "0"] = OFFSET.exec(OFFSETS.get(zone) ?? zone) ?? [];
  if (sign === undefined) return NAME.test(zone) ? undefined : Number.NaN;
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}
