import { Matcher } from "../path/matcher.ts";
import { isNamedBy, type Plan, type State } from "../path/plan.ts";
import type { XmlElement } from "./element.ts";

/** The element's ancestors, the outermost first, and then the element. */
export function lineOf(element: XmlElement): XmlElement[] {
  const line: XmlElement[] = [];
  for (let above: XmlElement | undefined = element; above; above = above.parent) line.push(above);
  return line.reverse();
}

/** Whether the element's position among its siblings can affect a match. */
function mayBeCounted({ countsPositions, routes }: Plan, element: XmlElement): boolean {
  const tests = (state: State | undefined): boolean =>
    !!state && ((state.predicates.length > 0 && isNamedBy(state, element, element.name)) || tests(state.next));
  return countsPositions && routes.some(({ first }) => tests(first));
}

/** A matcher in the state that it would have just before this element, if it had started at the root of the tree. */
export function matcherBefore(plan: Plan, element: XmlElement): Matcher {
  const matcher = new Matcher(plan).start();
  for (const next of lineOf(element)) {
    for (const sibling of mayBeCounted(plan, next) ? (next.parent?.children ?? []) : []) {
      if (sibling === next) break;
      matcher.enter(sibling);
      matcher.leave();
    }
    if (next !== element) matcher.enter(next);
  }
  return matcher;
}
