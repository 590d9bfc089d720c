import { type End, isNamedBy, type Plan, type State } from "./plan.ts";
import type { Subject } from "./subject.ts";

/** Runs a plan as elements are entered and left, in a stream or a tree. It allocates nothing while matching. */
export class Matcher {
  /** The states of all open elements, stored consecutively. Those of the innermost element are at `from` to `to`. */
  private readonly states: State[] = [];
  private from = 0;
  private to = 0;
  private readonly outerFrom: number[] = [];
  private depth = 0;
  private readonly counts: number[] = [];
  /** Whether some path ends at the innermost element. */
  hasEnd = false;
  /** Whether anything below the innermost element can still match. */
  canMatchBelow = false;

  constructor(private readonly plan: Plan) {}

  /** If the plan only selects elements by name at any depth, those names. Such a plan needs no matcher. */
  get onlyNames(): string[] | undefined {
    const firsts = this.plan.routes.map(({ first }) => first);
    const isName = ({ deep, exactName, predicates, next }: State): boolean =>
      deep && exactName !== undefined && predicates.length === 0 && next?.end?.type === "element";
    return firsts.every(isName) ? firsts.map(({ exactName }) => exactName as string) : undefined;
  }

  /** Resets the matcher to the context node from which these routes start. */
  start(routes = this.plan.routes): this {
    this.from = this.to = this.depth = 0;
    this.hasEnd = this.canMatchBelow = false;
    for (const { first } of routes) this.add(first);
    this.resetCounts();
    return this;
  }

  /** Whether `enter` needs the complete element, not only its start tag. */
  needsContent(subject: Subject): boolean {
    for (let at = this.from; at < this.to; at++) {
      const state = this.states[at];
      if (state.needsContent && isNamedBy(state, subject, subject.name)) return true;
    }
    return false;
  }

  enter(subject: Subject): void {
    const { from, to } = this;
    const { name } = subject;
    const counters = this.depth * this.plan.counters;
    this.outerFrom[this.depth++] = from;
    this.from = to;
    this.hasEnd = this.canMatchBelow = false;
    for (let at = from; at < to; at++) {
      const state = this.states[at];
      if (state.deep) this.add(state);
      if (isNamedBy(state, subject, name) && this.passes(state, subject, counters)) this.add(state.next as State);
    }
    this.resetCounts();
  }

  leave(): void {
    this.to = this.from;
    this.from = this.outerFrom[--this.depth];
  }

  ends(): End[] {
    const ends: End[] = [];
    for (let at = this.from; at < this.to; at++) {
      const { end } = this.states[at];
      if (end) ends.push(end);
    }
    return ends;
  }

  private add(state: State): void {
    for (let at = this.from; at < this.to; at++) if (this.states[at] === state) return;
    this.states[this.to++] = state;
    if (state.end) this.hasEnd = true;
    if (state.deep || !state.end) this.canMatchBelow = true;
  }

  private resetCounts(): void {
    const { counters } = this.plan;
    for (let at = 0; at < counters; at++) this.counts[this.depth * counters + at] = 0;
  }

  private passes({ predicates, counter }: State, subject: Subject, counters: number): boolean {
    for (let at = 0; at < predicates.length; at++) {
      if (!predicates[at](subject, ++this.counts[counters + counter + at])) return false;
    }
    return true;
  }
}
