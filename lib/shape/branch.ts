import { ALL_TYPES } from "./value-types.ts";

/** Statistics for all the elements, or all the attributes, at one path. Times are values of the survey's counter. */
export class Branch {
  count = 0;
  sample = "";
  /** How many parent elements contain at least one. Less than `count` if it repeats. */
  parents = 0;
  /** The distance to the nearest ancestor that contains two of these: 1 for the parent. */
  repeatsWithin = Infinity;
  firstSeen = Infinity;
  lastSeen = 0;
  hasText = false;
  /** Whether any has text that is only whitespace. */
  hasBlank = false;
  /** The set of types that keep all its values. */
  types = ALL_TYPES;
  /** For an attribute: how many are `xsi:nil`. */
  nils = 0;
  /** How many are followed by exactly one sibling of another name, and those names. */
  paired = 0;
  followers: Set<string> | undefined = undefined;
  /** The branch that the survey expects next: after this attribute, or after this element among its siblings. */
  next: Branch | undefined = undefined;
  firstAttribute: Branch | undefined = undefined;
  /** How many have child elements, and how many of those also have text. */
  withChildren = 0;
  mixed = 0;
  /** Whether some attributes or children were not recorded, because there were too many paths. */
  isTruncated = false;
  readonly children = new Map<string, Branch>();
  readonly attributes = new Map<string, Branch>();
  /** The attribute that may name the field that an element represents, as in `<field name="id">`. */
  key: string | undefined = undefined;
  /** The same elements by the value of `key`, or `null` where it is missing. Dropped if the values are too many. */
  byKey: Map<string | null, Branch> | undefined = undefined;
  hasTooManyKeys = false;

  constructor(
    readonly name: string,
    readonly parent?: Branch,
  ) {}

  /** Whether its child elements are mostly markup inside text, such as `<i>` in a title. */
  get isProse(): boolean {
    return this.mixed * 2 > this.withChildren;
  }

  addFollower(name: string): void {
    this.followers ??= new Set();
    this.followers.add(name);
  }

  /** Records one more occurrence. */
  addOccurrence(now: number): this {
    let levels = 1;
    let above = this.parent;
    if (this.count++ === 0) this.firstSeen = now;
    if (above && above.lastSeen > this.lastSeen) this.parents++;
    // An open element also contains the previous occurrence if it started before that occurrence.
    for (; above && levels < this.repeatsWithin && above.lastSeen > this.lastSeen; above = above.parent) levels++;
    if (above && levels < this.repeatsWithin) this.repeatsWithin = levels;
    this.lastSeen = now;
    return this;
  }
}

export const descendants = (branch: Branch): Branch[] =>
  [...branch.children.values()].flatMap((child) => [child, ...descendants(child)]);

/** The elements above a branch, the nearest first. */
export function ancestors(branch: Branch): Branch[] {
  const found: Branch[] = [];
  for (let above = branch.parent; above?.parent; above = above.parent) found.push(above);
  return found;
}
