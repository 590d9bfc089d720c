// The URLs that untrusted HTML may keep.

const URL_ATTRIBUTE = /^(href|src|cite)$/;
/** HTML, "parse a srcset attribute": a URL, which can contain commas but not at its ends, and its descriptors. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)([^,]*)/g;
const DESCRIPTORS = /^(\d+w( \d+h)?|[\d.]+x)?$/;
/** No real host name is this long, and the time to convert one to ASCII grows with the square of its length. */
const LONG_HOST = /^((?!mailto:)[^/\\?#:]*:|[/\\]{2})[/\\]*[^/\\?#]{500}/i;

/** A relative URL is allowed too. It is parsed as a browser parses it. */
function allowedUrl(url: string): string | undefined {
  if (LONG_HOST.test(url.replace(/[\0- ]/g, ""))) return undefined;
  try {
    return /^(https?|mailto|tel):$/.test(new URL(url, "https://relative.invalid/").protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The list is written anew, so that a browser finds no URL in it but those that were checked. */
function allowedCandidates(srcset: string): string | undefined {
  const kept: string[] = [];
  for (const [, written, rest] of srcset.matchAll(CANDIDATE)) {
    const url = allowedUrl(written);
    const descriptors = rest.trim();
    if (url !== undefined && DESCRIPTORS.test(descriptors)) kept.push(`${url} ${descriptors}`.trimEnd());
  }
  return kept.length > 0 ? kept.join(", ") : undefined;
}

/** Returns an attribute's value without the URLs that are not allowed, or `undefined` if nothing is left of it. */
export function withAllowedUrls(attribute: string, value: string): string | undefined {
  if (attribute === "srcset") return allowedCandidates(value);
  return URL_ATTRIBUTE.test(attribute) ? allowedUrl(value) : value;
}
