import { toText } from "../../render/escape.ts";
import type { PageState } from "../../render/page.ts";
import { plainValue } from "../../tags/coercion.ts";
import type { Interleaved } from "../../tags/page-body.ts";

/**
 * An attribute whose tag receives the literal text and the values separately, so that it can escape the values itself.
 */
export function interleavedAttribute(
  literals: string[],
  parts: ((page: PageState) => unknown)[],
): (page: PageState) => Promise<Interleaved> {
  return async (page) => {
    const values: string[] = [];
    for (const part of parts) values.push(toText(plainValue(await part(page)) ?? ""));
    return { literals, values };
  };
}
