import type { FilterXSS } from "xss";
import { ALLOWED, isAllowedUrl, URL_ATTRIBUTE } from "./allowed.ts";
import { balance } from "./balance.ts";
import load from "./xss.cts";

let filter: FilterXSS | undefined;

function createFilter(): FilterXSS {
  const { FilterXSS, escapeAttrValue } = load.xss();
  return new FilterXSS({
    allowList: Object.fromEntries(ALLOWED),
    stripIgnoreTag: true,
    css: false,
    onTagAttr(_element, name, value, isAllowed) {
      if (!isAllowed) return undefined;
      // The library's own rule drops a URL such as "a.html", and keeps "data:image/svg+xml".
      if (URL_ATTRIBUTE.test(name)) return isAllowedUrl(value) ? `${name}="${escapeAttrValue(value)}"` : "";
      // The library would write only the attribute's name, which XHTML forbids.
      return value.trim() === "" ? `${name}=""` : undefined;
    },
    // `balance` has decoded and escaped the value. The default would decode it again.
    safeAttrValue: (_element, _name, value) => escapeAttrValue(value),
  });
}

/** Returns safe, balanced markup. The filter runs last, so everything that is printed has passed through it. */
export function sanitize(html: string): string {
  filter ??= createFilter();
  return filter.process(balance(html));
}
