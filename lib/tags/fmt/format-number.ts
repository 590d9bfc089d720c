import { defineTag } from "../../render/define-tag.ts";
import { toText } from "../../render/escape.ts";
import { plainValue } from "../coercion.ts";
import { cachedFormats, FORMATTING, printerOrVarSetter } from "./formatting.ts";

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const formatFor = cachedFormats<Intl.NumberFormatOptions, Intl.NumberFormat>(Intl.NumberFormat);

export const formatNumberTag = defineTag({
  name: "formatNumber",
  description: "Prints a number for a locale. A value that is not a number is printed unchanged.",
  attributes: {
    value: { type: "any", required: true, description: "A number, or its text." },
    type: {
      values: ["number", "currency", "percent"],
      description: "How to format the number. By default, a plain number.",
    },
    currencyCode: { description: "The ISO 4217 code, such as EUR. Required if type is currency." },
    minFractionDigits: { type: "number", description: "The minimum number of digits after the decimal point." },
    maxFractionDigits: { type: "number", description: "The maximum number of digits after the decimal point." },
    ...FORMATTING,
  },
  body: false,
  check(site) {
    if (site.fixed.type === "currency" && !site.has("currencyCode"))
      throw site.error('needs a currencyCode, such as "EUR", when type is "currency".');
  },
  link(site, layout) {
    const put = printerOrVarSetter(site, layout);
    layout.add(
      site.withValues(
        (page, { value, type = "number", currencyCode, minFractionDigits, maxFractionDigits, locale }) => {
          const format = formatFor(site, locale, {
            style: type === "number" ? "decimal" : type,
            currency: type === "currency" ? currencyCode : undefined,
            minimumFractionDigits: minFractionDigits,
            maximumFractionDigits: maxFractionDigits,
            // As in JSTL.
            roundingMode: "halfEven",
          });
          const text = toText(plainValue(value));
          // Intl accepts a decimal string directly, so a long number loses no digits.
          put(page, DECIMAL.test(text.trim()) ? format.format(text.trim() as `${number}`) : text);
        },
      ),
    );
  },
});
