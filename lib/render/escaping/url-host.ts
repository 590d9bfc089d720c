import { encodeIn, type MixedText, SLOT, type Value } from "./mixed-text.ts";

/** Browsers remove these from anywhere in a URL. */
export const withoutLineEnds = (text: string): string => text.replace(/[\t\n\r]/g, "");

/** None of these extensions is a top-level domain, so text that ends in one is a file name. */
const FILE_NAME =
  /\.(7z|avif|bz2|css|csv|docx|gif|gz|html?|ico|jpe?g|jsp?|json|mjs|mp[34]|pdf|php|png|rss|svg|tar|tgz|txt|wasm|web[mp]|woff2?|xlsx|xml|xz|zst)$/i;

const COMMON_DOMAIN = /\.(com|org|net|edu|gov|io|dev|app|info)$/i;

/** A number after a name without dots, as in `node1`, forms a local host name, which an outsider cannot register. */
const isNumberedHost = (before: string, text: string): boolean =>
  /^(?!localhost$)[a-z][a-z\d-]*$/i.test(before) && /^\d+$/.test(text);

/** Whether the author's text before a value is the whole host. `after` is the rest of the authority. */
function isWholeHost(before: string, after: string): boolean {
  if (!/[^\0.-]$/.test(before)) return false;
  if (COMMON_DOMAIN.test(before) && !COMMON_DOMAIN.test(after.replace(/:.*/, ""))) return true;
  return after === "" || (/[.:]/.test(before) && !/\..+\./.test(after));
}

/** Makes the value's text from `start` on begin a path, query or fragment, so that it cannot extend the host. */
function endAuthority(value: Value, start: number): void {
  const text = withoutLineEnds(value.text);
  if (!/^[/?#]/.test(text.slice(start))) value.text = `${text.slice(0, start)}/${text.slice(start)}`;
}

/** Prevents values from overriding the author's part of a URL's authority (`user:password@host:port`). */
export function guardAuthority({ skeleton, values }: MixedText): void {
  let at = -1;
  for (const value of values) {
    at = skeleton.indexOf(SLOT, at + 1);
    const before = skeleton.slice(skeleton.lastIndexOf("@", at) + 1, at);
    const rest = skeleton.slice(at + 1);
    const after = FILE_NAME.test(rest) ? "" : rest;
    const text = withoutLineEnds(value.text);
    if (rest === "" && isNumberedHost(before, text)) return;
    if (after.includes("@")) encodeIn(value, /[/\\?#]/g);
    else if (before.endsWith(":") && !after.includes("]")) {
      const digits = text.search(/\D/);
      if (digits < 0) continue;
      endAuthority(value, digits);
      return;
    } else if (isWholeHost(before, after)) {
      if (/^:\d/.test(rest)) value.text = "";
      else if (text !== "" || rest !== "") {
        endAuthority(value, 0);
        return;
      }
    } else if (after !== "") encodeIn(value, /[/\\?#@]/g);
    else if (before !== "") value.text = value.text.replace(/^[^/?#]*/, (host) => host.replaceAll("@", "%40"));
  }
}
