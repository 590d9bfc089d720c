// Key-value children, such as <field name="id">1</field> and <tag k="name" v="Quay"/>.

import { declaresNamespace, isQualifiedName } from "../base/characters.ts";
import type { Branch } from "./branch.ts";

/** A `type` or `lang` attribute with more distinct values than this is treated as data, not as field names. */
export const MAX_KINDS = 40;

/** Whether an attribute names the field that its element contains. */
export const namesField = (attribute: string): boolean => /^(?:\w+:)?(?:name|key|k)$/i.test(attribute);

/** Whether an attribute sorts elements into a few categories, as `IdType` and `xml:lang` do. */
export const namesKind = (attribute: string): boolean =>
  /(?:^|[-_:])(?:type|lang)$|Type$/.test(attribute) && isQualifiedName(attribute) && !declaresNamespace(attribute);

/** The attribute that holds the value of an element without text. */
export function valueAttribute({ hasText, attributes }: Branch): string | undefined {
  return hasText ? undefined : [...attributes.keys()].find((name) => /^(?:\w+:)?(?:value|val|v|content)$/i.test(name));
}

/** Whether the elements are key-value pairs, however many keys they have. */
export function isPair(branch: Branch): boolean {
  if (branch.key === undefined || branch.repeatsWithin > 1 || branch.children.size > 0) return false;
  return (
    (branch.byKey !== undefined || branch.hasTooManyKeys) && (branch.hasText || valueAttribute(branch) !== undefined)
  );
}
