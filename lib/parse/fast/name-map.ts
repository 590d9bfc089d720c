import type { Name } from "../names.ts";
import type { Vocabulary } from "./name-table.ts";
import { Flag } from "./wasm/layout.ts";

/** Caches a value for each name on a tape. A lookup by number is much faster than a lookup by string. */
export class NameMap<T> {
  private vocabulary: Vocabulary | undefined = undefined;
  private values: T[] = [];

  constructor(private readonly compute: (name: Name) => T) {}

  /** `type` is the first number of an entry. */
  get(type: number, vocabulary: Vocabulary): T {
    const number = type >>> Flag.NameShift;
    if (this.vocabulary !== vocabulary || number >= this.values.length) this.update(vocabulary);
    return this.values[number];
  }

  /** The values by name number, for a loop over one tape. */
  all(vocabulary: Vocabulary): readonly T[] {
    if (this.vocabulary !== vocabulary || vocabulary.names.length > this.values.length) this.update(vocabulary);
    return this.values;
  }

  private update(vocabulary: Vocabulary): void {
    if (this.vocabulary !== vocabulary) this.values = [];
    this.vocabulary = vocabulary;
    const { values } = this;
    while (values.length < vocabulary.names.length) values.push(this.compute(vocabulary.names[values.length]));
  }
}
