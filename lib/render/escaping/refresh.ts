// The content of <meta http-equiv="refresh">, as HTML's "shared declarative refresh steps" read it.
import { cut, encodeIn, filled, type MixedText, SLOT } from "./mixed-text.ts";
import { guardUrl, runsCode, UNSAFE_URL } from "./url.ts";

const PARTS = /^(\s*[\d.\0]+)(\s*[;,\s]\s*(?:url\s*=\s*)?(['"]?))(.*)/is;

/** Whether the author's text has the form of a refresh, whatever the rest of its tag says. */
export const looksLikeRefresh = ({ skeleton }: MixedText): boolean => /^\s*[\d.\0]+[;,\s]+url\s*=/i.test(skeleton);

export function guardRefresh(content: MixedText): void {
  const [, time, separator, quote, rest] = PARTS.exec(content.skeleton) ?? [];
  if (rest !== undefined) {
    const [delay, url] = cut(content, [time, quote ? rest.split(quote, 1)[0] : rest]);
    for (const value of delay.values) if (/[^\d.]/.test(value.text.trim())) value.text = "0";
    // A quote would end the URL early, or hide its start.
    if (quote) for (const value of url.values) encodeIn(value, quote === "'" ? /'/g : /"/g);
    else if (url.skeleton[0] === SLOT && url.skeleton !== SLOT) {
      const [first] = url.values;
      first.text = first.text.replace(/^(\s*(?:url\s*=\s*)?)['"]/i, "$1%27");
    }
    // If the author did not write "url=", a value on its own may include it.
    if (/url/i.test(separator) || url.skeleton !== SLOT) guardUrl(url, true);
  }
  if (runsCode(filled(content).replace(/^[\s\d.;,]*(url\s*=\s*)?['"]?/i, "")))
    for (const value of content.values) value.text = UNSAFE_URL;
}
