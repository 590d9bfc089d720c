// The URLs that untrusted HTML may keep.

const URL_ATTRIBUTE = /^(href|src|cite)$/;
/** HTML, "parse a srcset attribute": a URL, which can contain commas but not at its ends, and its descriptors. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)([^,]*)/g;
const DESCRIPTORS = /^(\d+w( \d+h)?|[\d.]+x)?$/;
/** No real host name is this long, and the time to convert one to ASCII grows with the square of its length. */
const LONG_HOST = /^((?!mailto:)[^/\\?#:]*:|[/\\]{2})[/\\]*[^/\\?#]{500}/i;

/** Returns the URL to write in place of another, or `undefined` to leave it out. */
type Change = (url: string) => string | undefined;

/** A relative URL is allowed too. It is parsed as a browser parses it. */
export function allowedUrl(url: string): string | undefined {
  if (LONG_HOST.test(url.replace(/[\0- ]/g, ""))) return undefined;
  try {
    return /^(https?|mailto|tel):$/.test(new URL(url, "https://relative.invalid/").protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The list is written anew, so that a browser finds no URL in it but those that were checked. */
function mapCandidates(srcset: string, change: Change): string | undefined {
  const kept: string[] = [];
  for (const [, written, rest] of srcset.matchAll(CANDIDATE)) {
    const url = change(written);
    const descriptors = rest.trim();
    if (url !== undefined && DESCRIPTORS.test(descriptors)) kept.push(`${url} ${descriptors}`.trimEnd());
  }
  return kept.length > 0 ? kept.join(", ") : undefined;
}

/** Returns an attribute's value with each of its URLs changed, or `undefined` if nothing is left of it. */
export function mapUrls(attribute: string, value: string, change: Change): string | undefined {
  if (attribute === "srcset") return mapCandidates(value, change);
  return URL_ATTRIBUTE.test(attribute) ? change(value) : value;
}
