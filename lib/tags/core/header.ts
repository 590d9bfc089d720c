import { defineTag } from "../../render/define-tag.ts";
import { percentEncode } from "../../render/escape.ts";
import { locationOf } from "../location.ts";
import { atTag } from "../origin.ts";
import { asInterleaved, type Interleaved } from "../page-body.ts";
import { responseOf } from "./response.ts";

const RESERVED = new Map([
  ["content-type", "Use the page directive's contentType."],
  ["content-length", "The server sets it."],
  ["location", "Use c:redirect."],
]);

/** Matches the characters with which a value after this text could break out of its part of the header. */
function delimitersAfter(text: string): RegExp {
  const takesSpaces = text.split('"').length % 2 === 0 || /;\s*expires=$/i.test(text);
  return takesSpaces ? /[";\\]/g : /[ ",;<>\\]/g;
}

/** A value within the author's text is confined to one item. A value on its own is the whole header. */
function headerText({ literals, values }: Interleaved): string {
  const isAlone = values.length === 1 && literals.join("") === "";
  const text = values.reduce(
    (before, value, at) =>
      before + (isAlone ? value : value.replace(delimitersAfter(before), percentEncode)) + literals[at + 1],
    literals[0].replace(/\s*\n\s*/g, " "),
  );
  return text.replace(/[^ -~]/gu, percentEncode);
}

/** A browser follows the URL in a Refresh header, so the rules for redirects apply to it. */
function refreshText({ literals, values }: Interleaved, base: string | undefined): string {
  const at = literals.findIndex((text) => /[;,]/.test(text));
  if (at < 0 || at === values.length) return headerText({ literals, values });
  const [lead] = /^[^;,]*[;,]\s*(url\s*=\s*)?/i.exec(literals[at]) as RegExpExecArray;
  const url = {
    literals: [literals[at].slice(lead.length), ...literals.slice(at + 1)].map((text) => text.replace(/['"]/g, "")),
    values: values.slice(at),
  };
  const delay = headerText({ literals: [...literals.slice(0, at), lead], values: values.slice(0, at) });
  return `${delay}${/=\s*$/.test(lead) ? "" : "url="}${locationOf(url, base).replaceAll("'", "%27").replaceAll('"', "%22")}`;
}

export const headerTag = defineTag({
  name: "header",
  description: "Sets a response header. A Set-Cookie header is added to earlier ones instead of replacing them.",
  attributes: {
    name: {
      required: true,
      literal: true,
      description: "The header name. Any name is allowed except Content-Type, Content-Length and Location.",
    },
    value: { type: "any", required: true, interleaved: true, description: "The value." },
  },
  body: false,
  needs: { heldResponse: true },
  check(site) {
    const { name = "" } = site.fixed;
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw site.error(`needs a valid header name, not "${name}".`);
    const advice = RESERVED.get(name.toLowerCase());
    if (advice) throw site.error(`cannot set ${name}. ${advice}`);
  },
  link(site, layout) {
    const name = String(site.fixed.name).toLowerCase();
    layout.add(
      site.withValues((page, { value }) => {
        const { headers } = responseOf(page, site);
        const parts = asInterleaved(value);
        const text =
          name === "refresh" ? atTag(site.origin, () => refreshText(parts, page.request?.url)) : headerText(parts);
        if (name === "set-cookie") headers.append(name, text);
        else headers.set(name, text);
      }),
    );
  },
});
