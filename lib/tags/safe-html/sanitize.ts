import type { FilterXSS } from "xss";
import { ALLOWED } from "./allowed.ts";
import { balance } from "./balance.ts";
import { allowedUrl, mapUrls } from "./urls.ts";
import load from "./xss.cts";

let filter: FilterXSS | undefined;

function createFilter(): FilterXSS {
  const { FilterXSS, escapeAttrValue } = load.xss();
  return new FilterXSS({
    allowList: Object.fromEntries(ALLOWED),
    stripIgnoreTag: true,
    css: false,
    // The library's own rule drops a URL such as "a.html", and keeps "data:image/svg+xml". It would also decode the
    // value a second time, and write only the name of an empty attribute, which XHTML forbids.
    onTagAttr(_element, name, value, isAllowed) {
      const kept = isAllowed ? mapUrls(name, value, allowedUrl) : undefined;
      return kept === undefined ? "" : `${name}="${escapeAttrValue(kept)}"`;
    },
  });
}

/** Returns safe, balanced markup. The filter runs last, so everything that is printed has passed through it. */
export function sanitize(html: string, base?: string): string {
  filter ??= createFilter();
  return filter.process(balance(html, base));
}
