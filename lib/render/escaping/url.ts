// Keeps values from changing the scheme or the host of a URL, as the WHATWG URL standard parses it.
import { countSlots, cut, encodeIn, filled, type MixedText, SLOT } from "./mixed-text.ts";
import { guardAuthority, withoutLineEnds } from "./url-host.ts";

export const UNSAFE_URL = "#unsafe-url";

const RUNS_CODE = /^(javascript|vbscript|livescript|data|blob|filesystem):/;
const RASTER_IMAGE = /^data:image\/(png|gif|jpe?g|webp|avif|bmp)[;,]/;
/** A type with `+xml` does not match: it is a document, which can contain scripts. */
const IMAGE_OR_STORED = /^(data:image\/[\w.-]+[;,]|blob:|filesystem:)/;
const SCHEME = /^[a-z][a-z\d+.-]*:/i;
const AUTHORITY = /^((?:https?|wss?|ftp):[/\\]*|[/\\]{2,}|[^:/\\?#]+:[/\\]{2})([^/\\?#]*)/i;
const SETTLED =
  /^([^:/\\?#]*[?#]|[^:/\\?#]+\/|\/[^/\\]|(https?:)?\/\/[^/\\?#]+[/?#]|mailto:|tel:|data:image\/[\w.-]+[;,])/i;

const trimmed = (text: string): string => withoutLineEnds(text).replace(/^[\x01- ]+/, "");
const tidy = (text: string): string => text.replace(/[\0- ]/g, "").toLowerCase();

/** Whether this start of a URL fixes its scheme and host, whatever follows. */
export const fixesSchemeAndHost = (start: string): boolean => SETTLED.test(trimmed(start));

/** Whether a URL from a value can run code. */
export function runsCode(url: string): boolean {
  const colon = url.indexOf(":");
  if (colon < 0) return false;
  const start = tidy(url.slice(0, colon + 256));
  return RUNS_CODE.test(start) && !RASTER_IMAGE.test(start);
}

/** Removes leading whitespace and whitespace-only values, which a browser ignores. */
function withoutBlankStart(url: MixedText): MixedText {
  let skeleton = trimmed(url.skeleton);
  let skipped = 0;
  for (; skeleton[0] === SLOT && !/[^\0- ]/.test(url.values[skipped].text); skipped++)
    skeleton = trimmed(skeleton.slice(1));
  return { skeleton, values: url.values.slice(skipped) };
}

/** Values before the author's `//host` may only supply the scheme. Replaces one that does more, and returns `false`. */
function keepToScheme({ skeleton, values }: MixedText): boolean {
  const scheme = /^[^:/\\?#]*(?=:\/\/)/.exec(skeleton)?.[0] ?? "";
  const wrong = /^\0\/\/[^/]/.test(skeleton)
    ? values.slice(0, 1).find(({ text }) => !/^[a-z][a-z\d+.-]*:$/i.test(text))
    : values.slice(0, countSlots(scheme)).find(({ text }) => /[^a-z\d+.-]/i.test(text));
  if (wrong) wrong.text = UNSAFE_URL;
  return wrong === undefined;
}

function guardScheme(url: MixedText, canRunCode: boolean): void {
  const { skeleton, values } = url;
  const text = filled(url);
  if (!text.includes(":")) return;
  const beforeColon = values.slice(0, countSlots(skeleton.split(":", 1)[0]));
  const withColon = beforeColon.find((value) => value.text.includes(":"));
  const isCode = canRunCode && runsCode(text);
  if (withColon) {
    const startsUrl = skeleton[0] === SLOT && withColon === values[0];
    if (isCode) withColon.text = UNSAFE_URL;
    else if (!startsUrl && SCHEME.test(trimmed(text))) encodeIn(withColon, /:/);
  } else if (isCode && beforeColon.length > 0) beforeColon[beforeColon.length - 1].text += "-unsafe-";
  else if (isCode && !IMAGE_OR_STORED.test(tidy(text))) for (const value of values) value.text &&= UNSAFE_URL;
}

/** A second slash would start a host. */
function guardRoot(url: MixedText, root: string): void {
  const [, rest] = cut(url, [root, url.skeleton.slice(root.length)]);
  if (!/^[\t\n\r]*[/\\]/.test(filled(rest))) return;
  const [first] = rest.values;
  if (withoutLineEnds(first.text) === "") first.text = ".";
  else encodeIn(first, /[/\\]/);
}

/** `canRunCode` is false where a browser only loads an image from the URL. */
export function guardUrl(written: MixedText, canRunCode: boolean): void {
  // A value that is the whole URL may name any host, so only its scheme is checked.
  if (written.skeleton === SLOT && !written.values[0].text.includes(":")) return;
  let url = withoutBlankStart(written);
  if (url.values.length === 0 || !keepToScheme(url)) return;
  guardScheme(url, canRunCode);
  const [first, ...others] = url.values;
  // After a value that is only a scheme, the author's text names the host.
  if (url.skeleton[0] === SLOT && /^[a-z][a-z\d+.-]*:(\/\/)?$/i.test(first.text))
    url = { skeleton: first.text + url.skeleton.slice(1), values: others };
  const root = /^(https?:)?[/\\](?=\0)/i.exec(url.skeleton);
  const authority = root ? null : AUTHORITY.exec(url.skeleton);
  if (root) guardRoot(url, root[0]);
  if (authority) guardAuthority(cut(url, authority.slice(1))[1]);
}
