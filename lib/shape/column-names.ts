import type { Column } from "./columns.ts";

/**
 * Names each column after its last word, adding as many preceding words as it takes to be unique. An attribute whose
 * name would still collide keeps its `@`. `sanitize` adapts each word to the syntax in which the name is used.
 */
export function namesOf(
  columns: Pick<Column, "words" | "minWords" | "prefix" | "isAttribute">[],
  sanitize = (word: string): string => word,
): string[] {
  const drafts = columns.map((column) => ({ column, length: column.minWords, isMarked: false, name: "" }));
  for (let isChanged = true; isChanged; ) {
    const uses = new Map<string, number>();
    for (const draft of drafts) {
      const words = [...(draft.column.prefix ?? []), ...draft.column.words.slice(-draft.length)].map(sanitize);
      const last = words.pop();
      const ofText = draft.isMarked ? "#text" : "text";
      draft.name = last === undefined ? ofText : [...words, draft.isMarked ? `@${last}` : last].join("_");
      uses.set(draft.name, (uses.get(draft.name) ?? 0) + 1);
    }
    const clashing = drafts.filter(({ name }) => uses.get(name) !== 1);
    const short = clashing.filter(({ column, length }) => length < column.words.length);
    const unmarked = clashing.filter(
      ({ column, isMarked }) => !isMarked && (column.isAttribute || column.words.length === 0),
    );
    for (const draft of short) draft.length++;
    if (short.length === 0) for (const draft of unmarked) draft.isMarked = true;
    isChanged = short.length + unmarked.length > 0;
  }
  // Different paths can still produce the same name, as "a_b" and "a/b" do.
  return uniqueNames(drafts.map(({ name }) => name));
}

/** Adds a number to each name that an earlier one has. `fold` says which names count as the same. */
export function uniqueNames(names: string[], fold = (name: string): string => name): string[] {
  const reserved = new Set(names.map(fold));
  const given = new Set<string>();
  return names.map((wanted) => {
    let name = wanted;
    for (let number = 2; given.has(fold(name)) || (name !== wanted && reserved.has(fold(name))); number++)
      name = `${wanted}_${number}`;
    given.add(fold(name));
    return name;
  });
}
