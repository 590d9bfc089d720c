import type { XmlRangeAncestor } from "../range.ts";
import type { SplitPoint } from "../range-reader.ts";
import { NumberList } from "./number-list.ts";

/** A part of a file between two split points. */
export interface Block {
  from: SplitPoint;
  /** `Infinity` for the end of the file. */
  end: number;
  /** The numbers of its first record, and of the first after it. */
  first: number;
  next: number;
}

const enum Part {
  Start,
  End,
  Line,
  Column,
  First,
  Size,
}

/** The blocks of a file that have records, in 44 bytes each. */
export class Blocks {
  /** The number of records. */
  size = 0;
  private readonly numbers = new NumberList(Float64Array);
  private readonly ancestorsOfBlock = new NumberList(Int32Array);
  /** Each distinct list of ancestors is kept once. */
  private readonly ancestors: XmlRangeAncestor[][] = [];
  private readonly ancestorsByText = new Map<string, number>();

  add({ start, line, column, ancestors }: SplitPoint, end: number, count: number): void {
    if (count === 0) return;
    const text = JSON.stringify(ancestors);
    if (!this.ancestorsByText.has(text)) this.ancestorsByText.set(text, this.ancestors.push(ancestors) - 1);
    this.ancestorsOfBlock.push(this.ancestorsByText.get(text) as number);
    for (const number of [start, end, line, column, this.size]) this.numbers.push(number);
    this.size += count;
  }

  /** Call this after the last `add`. */
  trim(): void {
    this.numbers.trim();
    this.ancestorsOfBlock.trim();
    this.ancestorsByText.clear();
  }

  /** The block that has the record with this number. */
  find(record: number): Block {
    const { items } = this.numbers;
    let [low, high] = [0, this.ancestorsOfBlock.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (items[middle * Part.Size + Part.First] <= record) low = middle;
      else high = middle - 1;
    }
    const at = low * Part.Size;
    const ancestors = this.ancestors[this.ancestorsOfBlock.items[low]];
    return {
      from: { start: items[at + Part.Start], line: items[at + Part.Line], column: items[at + Part.Column], ancestors },
      end: items[at + Part.End],
      first: items[at + Part.First],
      next: items[at + Part.Size + Part.First] ?? this.size,
    };
  }
}
