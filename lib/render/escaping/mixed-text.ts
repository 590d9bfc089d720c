/** Marks the position of a value in a skeleton. The author's text never contains it. */
export const SLOT = "\0";

/** A guard modifies `text` to make the value safe. */
export interface Value {
  text: string;
}

/** The author's text as a browser reads it, with a `SLOT` for each value. */
export interface MixedText {
  readonly skeleton: string;
  readonly values: readonly Value[];
}

export const countSlots = (skeleton: string): number => skeleton.split(SLOT).length - 1;

export function filled({ skeleton, values }: MixedText): string {
  let at = 0;
  return skeleton.replace(/\0/g, () => values[at++].text);
}

/** Splits the text into consecutive parts with the given skeletons. The parts share its `Value` objects. */
export function cut({ values }: MixedText, skeletons: readonly string[]): MixedText[] {
  let at = 0;
  return skeletons.map((skeleton) => {
    const start = at;
    at += countSlots(skeleton);
    return { skeleton, values: values.slice(start, at) };
  });
}

/** Percent-encodes the ASCII characters that a pattern finds. */
export function encodeIn(value: Value, pattern: RegExp): void {
  value.text = value.text.replace(pattern, (found) =>
    found.replace(/./gs, (one) => `%${one.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`),
  );
}
