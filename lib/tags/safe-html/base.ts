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
    return new URL(url, base).href;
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
  if (base === undefined) return value;
  const resolve = (url: string): string => {
    const whole = /^\s*[a-z][a-z\d+.-]*:/i.test(url) ? url : (resolved(url, base) ?? url);
    return whole.startsWith(`${OWN_ORIGIN}/`) ? whole.slice(OWN_ORIGIN.length) : whole;
  };
  return mapUrls(attribute, value, resolve) ?? "";
}
