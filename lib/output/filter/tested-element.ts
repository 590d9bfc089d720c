import type { Matcher } from "../../path/matcher.ts";
import type { XmlElement } from "../../tree/element.ts";
import { walk } from "../../tree/select.ts";
import { Decision, type WrittenElement } from "./element.ts";
import type { FilteredCopy } from "./filtered-copy.ts";

/** The tags of an element that is built as a tree, because its content decides whether it is a match. */
export class TestedElement {
  /** A start tag with its element, or the end position of an element. */
  private readonly tags: ([WrittenElement, XmlElement] | number)[] = [];

  /** Where the element starts in the input. */
  get start(): number {
    return (this.tags[0] as [WrittenElement, XmlElement])[0].start;
  }

  /** `written` carries the decision that applies if the element does not match. */
  enter(written: WrittenElement, element: XmlElement): void {
    this.tags.push([written, element]);
  }

  leave(end: number): void {
    this.tags.push(end);
  }

  /** Tests the complete element, and passes its tags to `copy`. Returns the number of matches. */
  finish(
    root: XmlElement,
    matcher: Matcher,
    copy: FilteredCopy,
    decisionForMatch: (isOutermost: boolean) => Decision,
  ): number {
    const found: XmlElement[] = [];
    walk(matcher, [root], found, { outermost: decisionForMatch(true) !== Decision.Keep });
    const matches = new Set(found);
    let depthInMatch = 0;
    for (const tag of this.tags) {
      if (typeof tag === "number") {
        if (depthInMatch <= 1) copy.leave(tag);
        if (depthInMatch > 0) depthInMatch--;
      } else if (depthInMatch > 0) depthInMatch++;
      else {
        const [written, element] = tag;
        if (matches.has(element)) written.decision = decisionForMatch(element === root);
        if (written.decision === Decision.Record || written.decision === Decision.Drop) depthInMatch = 1;
        copy.enter(written);
      }
    }
    return found.length;
  }
}
