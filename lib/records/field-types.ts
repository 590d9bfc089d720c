/** A field with more to say than its path. */
export interface FieldOptions {
  /** XPath that starts at the record. */
  readonly path: string;
  /** Converts the text, or with `"xml"` gives the element as XML. It never sees a missing value. */
  readonly as?: "number" | "boolean" | "xml" | ((text: string) => unknown);
  /** Strips white space from both ends of the text. */
  readonly trim?: boolean;
  /** Makes an object of the element, with fields that start there. */
  readonly fields?: Fields;
  /** Makes one object of all matches, with this path of each as its key. The first of a key wins. */
  readonly key?: string;
  /** With `key`, the path of each value; by default `"."`. `as`, `trim` and `fields` then apply to the values. */
  readonly value?: string;
}

/** A path gives its first match or `null`; in brackets, an array of all matches. */
export type Field = string | FieldOptions | readonly (string | FieldOptions)[];

export interface Fields {
  readonly [name: string]: Field;
}

type Item<F> = F extends { fields: infer Inner extends Fields }
  ? RecordOf<Inner>
  : F extends { as: "number" }
    ? number | null
    : F extends { as: "boolean" }
      ? boolean | null
      : F extends { as: (text: string) => infer Result }
        ? Result
        : string;

type FieldValue<F> = F extends readonly (infer Each)[]
  ? Item<Each>[]
  : F extends { key: string }
    ? Record<string, F extends { value: string } ? Item<F> | null : Item<F>>
    : Item<F> | null;

/** The object that `records` makes from these fields. */
export type RecordOf<F extends Fields> = { -readonly [Name in keyof F]: FieldValue<F[Name]> };

/** @internal What a field, or each item of a list, is, in its long form. */
export function longFormOf(field: Field): FieldOptions {
  const one = Array.isArray(field) ? field[0] : field;
  return typeof one === "string" ? { path: one } : one;
}
