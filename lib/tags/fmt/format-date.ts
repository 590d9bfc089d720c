import { defineTag } from "../../render/define-tag.ts";
import { toText } from "../../render/escape.ts";
import { plainValue } from "../coercion.ts";
import { cachedFormats, FORMATTING, printerOrVarSetter } from "./formatting.ts";
import { readDate } from "./read-date.ts";

const STYLES = ["default", "short", "medium", "long", "full"] as const;
const formatFor = cachedFormats<Intl.DateTimeFormatOptions, Intl.DateTimeFormat>(Intl.DateTimeFormat);
const styleOf = (style: (typeof STYLES)[number] = "default") => (style === "default" ? "medium" : style);

export const formatDateTag = defineTag({
  name: "formatDate",
  description: "Prints a date or time for a locale. A value that is not a date is printed unchanged.",
  attributes: {
    value: { type: "any", required: true, description: "A Date, or text in the format of ISO 8601 or RFC 822." },
    type: { values: ["date", "time", "both"], description: "What to print. By default, the date." },
    dateStyle: { values: STYLES, description: "The formatting style of the date." },
    timeStyle: { values: STYLES, description: "The formatting style of the time." },
    timeZone: { description: "A time zone, such as Europe/Paris. By default, the server's." },
    ...FORMATTING,
  },
  body: false,
  link(site, layout) {
    const put = printerOrVarSetter(site, layout);
    layout.add(
      site.withValues((page, { value, type = "date", dateStyle, timeStyle, timeZone, locale }) => {
        const given = plainValue(value);
        const date = readDate(given);
        const isLocal = date?.hasZone === false;
        // The longer styles add the name of the zone.
        const clockStyle = isLocal && timeStyle !== "short" ? "medium" : styleOf(timeStyle);
        const format = formatFor(site, locale, {
          dateStyle: type === "time" ? undefined : styleOf(dateStyle),
          timeStyle: type === "date" ? undefined : clockStyle,
          timeZone: isLocal ? "UTC" : timeZone || undefined,
        });
        put(page, date ? format.format(date.time) : toText(given));
      }),
    );
  },
});
