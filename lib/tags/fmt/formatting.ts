// What the two formatting tags share.
import { messageOf } from "../../base/errors.ts";
import { memoize } from "../../base/strings.ts";
import type { Layout, TextPrinter } from "../../render/layout.ts";
import type { TagSite } from "../../render/tag-site.ts";
import { printerOrSetter } from "../sax/current.ts";

type AnySite = Pick<TagSite, "error" | "origin">;

export const FORMATTING = {
  locale: { description: "A language tag, such as en-GB or en_GB. By default, the server's." },
  var: {
    variable: true,
    literal: true,
    description: "The name of a page variable in which to store the result instead of printing it.",
  },
} as const;

/** Returns a function that prints text or, if `var` is set, stores it in that variable. */
export function printerOrVarSetter(site: AnySite & { fixed: { var?: string } }, layout: Layout): TextPrinter {
  return printerOrSetter({ error: site.error.bind(site), origin: site.origin, fixed: { id: site.fixed.var } }, layout);
}

/** Caches formatters, because creating one costs far more than using it. */
export function cachedFormats<Options, Format>(
  Maker: new (locale: string | undefined, options: Options) => Format,
): (site: AnySite, locale: string | undefined, options: Options) => Format {
  const formatFor = memoize(200, (key) => {
    const { locale, options } = JSON.parse(key);
    return new Maker(locale, options);
  });
  return (site, locale, options) => {
    try {
      return formatFor(JSON.stringify({ locale: locale?.replaceAll("_", "-") || undefined, options }));
    } catch (error) {
      throw site.error(`cannot format with these attributes: ${messageOf(error)}`);
    }
  };
}
