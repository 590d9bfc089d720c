// Resolves the relative URLs of untrusted HTML. The results are checked afterward, like any other URL.
import type { XmlElement } from "../../tree/element.ts";
import { allowedUrl, mapUrls } from "./urls.ts";

/** Stands for the page's own origin, in a base that starts with "/". */
const OWN_ORIGIN = "https://relative.invalid";
/** The base is repeated in each link, so a long one would multiply the size of the output. */
const MAX_BASE = 2000;

function resolved(url: string, base: string): string | undefined {
  if (allowedUrl(url) === undefined) return undefined;
  try {
    const whole = new URL(url, base);
    // The base is often the address from which the HTML was fetched, and its password must not be printed.
    whole.username = whole.password = "";
    return whole.href;
  } catch {
    return undefined;
  }
}

/** The base inside something that declares `inner`. A base that cannot be used is ignored. */
export function baseWithin(outer: string | undefined, inner: string | null | undefined): string | undefined {
  if (!inner) return outer;
  const hasRoot = outer !== undefined || /^\s*(\/|https?:)/i.test(inner);
  const base = hasRoot ? resolved(inner, outer ?? OWN_ORIGIN) : undefined;
  return base !== undefined && /^https?:/.test(base) && base.length <= MAX_BASE ? base : outer;
}

/** The base inside the last of these elements, each of which contains the next. */
export function baseInside(elements: Iterable<XmlElement>, outer: string | undefined): string | undefined {
  let base = outer;
  for (const element of elements) base = baseWithin(base, element.attr("xml:base"));
  return base;
}

export function withBase(attribute: string, value: string, base: string | undefined): string {
  // A browser loads nothing for an empty `src`.
  if (base === undefined || (attribute === "src" && value.trim() === "")) return value;
  const resolve = (url: string): string => {
    const whole = /^\s*[a-z][a-z\d+.-]*:/i.test(url) ? undefined : resolved(url, base);
    if (!whole?.startsWith(`${OWN_ORIGIN}/`)) return whole ?? url;
    // Without its origin, a path that starts with two slashes would name a host.
    return whole.slice(OWN_ORIGIN.length).replace(/^\/\//, "/.//");
  };
  return mapUrls(attribute, value, resolve) ?? "";
}
