// Attributes that contain several URLs. A value on its own may be a list. Any other value is confined to its item.
import { cut, encodeIn, type MixedText, SLOT } from "./mixed-text.ts";
import { guardUrl } from "./url.ts";

const SPACE = /[ \t\n\f\r]/g;
/**
 * HTML, "parse a srcset attribute": separators, a URL, and its descriptors unless the URL ends in a comma.
 * A value right before a comma may be whole candidates, so it is skipped with the separators.
 */
const CANDIDATE = /((?:[ \t\n\f\r,]|\0,)*)([^ \t\n\f\r]*[^ \t\n\f\r,]|$)([^,]*)/g;

export function guardPing(list: MixedText): void {
  for (const url of cut(list, list.skeleton.split(SPACE))) {
    if (url.skeleton !== SLOT) for (const value of url.values) encodeIn(value, SPACE);
    guardUrl(url, true);
  }
}

export function guardSrcset(list: MixedText): void {
  const skeletons = [...list.skeleton.matchAll(CANDIDATE)].flatMap((candidate) => candidate.slice(1));
  const parts = cut(list, skeletons);
  for (let at = 0; at < parts.length; at += 3) {
    const [url, descriptors] = [parts[at + 1], parts[at + 2]];
    if (url.skeleton === SLOT && descriptors.skeleton.trim() === "") continue;
    for (const value of url.values) encodeIn(value, SPACE);
    // A comma separates candidates only at either end of a URL.
    if (url.skeleton.startsWith(SLOT)) encodeIn(url.values[0], /^,/);
    if (url.skeleton.endsWith(SLOT)) {
      const last = url.values[url.values.length - 1];
      encodeIn(last, /,$/);
      if (last.text === "" && url.skeleton.endsWith(`,${SLOT}`)) last.text = "#";
    }
    guardUrl(url, false);
    for (const value of descriptors.values) encodeIn(value, /[,()/\\:]/g);
  }
}
