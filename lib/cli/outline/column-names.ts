import type { Column } from "./columns.ts";

/**
 * Names each column by its last word, with as many words before it as make it unique. An attribute that would still
 * clash keeps its `@`. `spell` adapts a word to where the name will stand.
 */
export function namesOf(columns: Column[], spell = (word: string): string => word): string[] {
  const drafts = columns.map((column) => ({ column, length: column.fewestWords, isMarked: false, name: "" }));
  for (let isChanged = true; isChanged; ) {
    const uses = new Map<string, number>();
    for (const draft of drafts) {
      const words = [...(draft.column.prefix ?? []), ...draft.column.words.slice(-draft.length)].map(spell);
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
  // Different paths can still spell one name, as "a_b" and "a/b" do.
  const reserved = new Set(drafts.map(({ name }) => name));
  const given = new Set<string>();
  return drafts.map((draft) => {
    let { name } = draft;
    for (let number = 2; given.has(name) || (name !== draft.name && reserved.has(name)); number++) {
      name = `${draft.name}_${number}`;
    }
    given.add(name);
    return name;
  });
}
