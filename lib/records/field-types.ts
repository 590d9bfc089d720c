import type { XmlElement } from "../tree/element.ts";

/** The long form of a field: a path with options. */
export interface FieldOptions {
  /** An XPath expression, relative to the record. */
  readonly path: string;
  /**
   * Converts the text. `"xml"` returns the element serialized as XML, and `"element"` returns the `XmlElement`. A
   * missing value is `null` and is never converted.
   */
  readonly as?: "number" | "boolean" | "xml" | "element" | ((text: string) => unknown);
  /** Removes whitespace from both ends of the text. */
  readonly trim?: boolean;
  /** Turns the matched element into a nested object. The paths of these fields are relative to that element. */
  readonly fields?: Fields;
  /**
   * Collects all matches into one object, using this path, relative to each match, as the key. If a key repeats, the
   * first match is used.
   */
  readonly key?: string;
  /** With `key`, the path of each value. The default is `"."`. `as`, `trim` and `fields` then apply to the values. */
  readonly value?: string;
  /** @internal In a list: the path of the elements above the matches. Each gives one item, or null if it has no match. */
  readonly per?: string;
}

/**
 * Describes one value of a record. A path returns its first match, or `null`. A path inside an array returns an array
 * of all matches.
 *
 * @example
 * const id: Field = "@id";
 * const tags: Field = ["tag"];
 * const price: Field = { path: "price", as: "number" };
 */
export type Field = string | FieldOptions | readonly (string | FieldOptions)[];

/**
 * The `fields` option of `records`: maps each property of the result to the field that produces it.
 *
 * @example
 * const fields = { id: "@id", tags: ["tag"], price: { path: "price", as: "number" } } as const satisfies Fields;
 */
export interface Fields {
  /** The field that produces the property with this name. */
  readonly [name: string]: Field;
}

type Item<F> = F extends { fields: infer Inner extends Fields }
  ? RecordOf<Inner>
  : F extends { as: "number" }
    ? number | null
    : F extends { as: "boolean" }
      ? boolean | null
      : F extends { as: "element" }
        ? XmlElement
        : F extends { as: (text: string) => infer Result }
          ? Result
          : string;

type FieldValue<F> = F extends readonly (infer Each)[]
  ? Item<Each>[]
  : F extends { key: string }
    ? Record<string, F extends { value: string } ? Item<F> | null : Item<F>>
    : Item<F> | null;

/**
 * The type of the objects that `records` returns for these fields.
 *
 * @example
 * const fields = { id: "@id", tags: ["tag"] } as const;
 * type Book = RecordOf<typeof fields>; // { id: string | null; tags: string[] }
 */
export type RecordOf<F extends Fields> = { -readonly [Name in keyof F]: FieldValue<F[Name]> };

/** @internal The long form of a field, or of the items of a list field. */
export function longFormOf(field: Field): FieldOptions {
  const one = Array.isArray(field) ? field[0] : field;
  return typeof one === "string" ? { path: one } : one;
}
