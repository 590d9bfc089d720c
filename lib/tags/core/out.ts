import type { Escape } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { Fragment, Placeholder } from "../../render/fragment.ts";
import { ESCAPE_ATTRIBUTE } from "../escape-attribute.ts";
import { trimmed } from "../page-body.ts";

export const outTag = defineTag({
  name: "out",
  description: "Prints a value. If the value is null, prints the default or the body.",
  attributes: {
    value: { type: "any", required: true, description: "The value." },
    default: { type: "any", description: "What to print if the value is null." },
    escapeXml: {
      type: "boolean",
      literal: true,
      description: "If false, the value is not escaped, as with escape none.",
    },
    escape: ESCAPE_ATTRIBUTE,
  },
  link(site, layout) {
    const wanted = site.fixed.escape ?? (site.fixed.escapeXml === false ? "none" : undefined);
    layout.check(wanted, site.origin);
    const print = layout.valuePrinter(wanted, site.origin);
    const body =
      site.content.length > 0 ? layout.body(`The body of ${site.name}`, trimmed(site.content), site.origin) : undefined;
    layout.add(
      site.withValues((page, values) => {
        const value = values.value ?? values.default;
        return value === undefined && body ? body(page) : print(page, value);
      }),
    );
  },
});

/**
 * Prints `value` with the given `escape`, or prints `default` if the value is `null` or `undefined`. This is the
 * function form of `c:out`.
 *
 * @example
 * html`<script>const book = ${out({ value: book, escape: "json" })};</script>`
 */
export function out(attributes: {
  /** The value to print. */
  value: Placeholder;
  /** What to print if the value is `null` or `undefined`. */
  default?: Placeholder;
  /** How to escape the value. By default, this depends on its context in the output. */
  escape?: Escape;
}): Fragment {
  return outTag({ ...attributes, value: attributes?.value ?? null });
}
