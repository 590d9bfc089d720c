import { type Place, XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { detach } from "../base/strings.ts";
import { parseNumber } from "../path/numbers.ts";
import type { XmlElement } from "../tree/element.ts";
import { isLeaf, ownText, stringValueOf, type TreeNode } from "../tree/leaf.ts";
import { TREE_NAVIGATOR } from "../tree/navigator.ts";
import { firstText, select } from "../tree/select.ts";
import type { FieldPath } from "./field-path.ts";
import type { CompiledField } from "./fields.ts";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;
const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

/** Applies a field's `trim` and `as` to the text of a match. */
export function convert({ name, as, trim, selectsNodes }: CompiledField, raw: string, locate: () => Place): unknown {
  if (as !== "number" && as !== "boolean") {
    const text = trim ? raw.trim() : raw;
    return typeof as === "function" ? as(detach(text)) : text;
  }
  // Nearly every number is in XPath's simpler form, which is faster to read.
  const simple = as === "number" ? parseNumber(raw) : NaN;
  if (Math.abs(simple) <= Number.MAX_SAFE_INTEGER) return simple;
  const text = raw.trim();
  if (text === "" || (text === "NaN" && !selectsNodes)) return null;
  const value = as === "boolean" ? BOOLEANS.get(text.toLowerCase()) : NUMBER.test(text) ? Number(text) : undefined;
  // A long identifier or amount would silently become another number. An exponent says that it is approximate.
  const isInexact =
    typeof value === "number" && Math.abs(value) > (/[eE]/.test(text) ? Number.MAX_VALUE : Number.MAX_SAFE_INTEGER);
  if (value !== undefined && !isInexact) return value;
  const problem = isInexact
    ? 'is too large for a number. Remove "as" to get it as text'
    : `is not a ${as}. Remove "as" to get it as text, or correct it in the path, for example with translate()`;
  throw new XmlError("BAD_VALUE", `The field "${name}" has the value "${brief(text)}", which ${problem}.`, locate());
}

/** The text of a first match. For `text()` that is all of the element's own text. */
export const firstTextOf = (node: TreeNode, { joinsText }: FieldPath): string =>
  joinsText && isLeaf(node) && node.type === "text" ? ownText(node.owner) : stringValueOf(node);

/** The first node that a field selects from an element in memory, or the text that it computes. */
export function firstMatchOf(
  { plan, evaluate }: FieldPath,
  element: XmlElement,
  ancestors: readonly XmlElement[],
): TreeNode | string | undefined {
  const found = plan ? select(plan, element, { limit: 1, ancestors }) : evaluate?.(TREE_NAVIGATOR, element, 1);
  return typeof found === "string" ? found : (found as TreeNode[])[0];
}

/** The text of a field of an element in memory. */
export function fieldTextOf(path: FieldPath, element: XmlElement, ancestors: readonly XmlElement[]): string | null {
  if (path.plan) return firstText(path.plan, element, ancestors);
  const first = firstMatchOf(path, element, ancestors);
  return typeof first === "object" ? firstTextOf(first, path) : (first ?? null);
}
