import { type Context, startOf, withChanges } from "../render/context.ts";

export const DEFAULT_CONTENT_TYPE = "text/html; charset=utf-8";

/** Output is always UTF-8, whatever the page says. */
export function inUtf8(contentType: string): string {
  return `${contentType.replace(/\s*;\s*charset\s*=[^;]*/i, "").trim()}; charset=utf-8`;
}

/** The initial escaping context for a page of this content type. */
export function contextOf(contentType: string): Context {
  const type = contentType.split(";")[0].trim().toLowerCase();
  // XHTML and SVG run scripts, so they are escaped as HTML is.
  if (/(html|svg)\+xml/.test(type)) return withChanges(startOf("html"), { isXhtml: true });
  if (type.includes("html")) return startOf("html");
  if (/(java|ecma)script$|\/css$/.test(type)) {
    const element = type.endsWith("css") ? "style" : "script";
    return withChanges(startOf("html"), { element, role: "code", section: "file" });
  }
  return startOf(/(xml|json|csv)$/.exec(type)?.[1] ?? "none");
}
