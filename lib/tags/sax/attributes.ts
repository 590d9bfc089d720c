import type { MaybePromise } from "../../base/maybe-promise.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { LoopNode } from "../../render/loop-node.ts";
import type { PageState } from "../../render/page.ts";
import { currentNode } from "./current.ts";

/**
 * Runs its body for each attribute of the current node. Use it inside `XMLTextReader`.
 *
 * @example
 * Attributes(html`<li>${getAttributeName()}: ${getAttributeValue()}</li>`)
 */
export const Attributes = defineTag({
  name: "Attributes",
  description: "Runs its body for each attribute of the current node.",
  parent: "XMLTextReader",
  link(site, layout) {
    const body = site.body(layout);
    // This does not use `repeat`, because it runs for every node and would create a closure each time.
    const runFrom = (page: PageState, node: LoopNode, first: number, outer: number): MaybePromise<void> => {
      for (let at = first; at < node.attributeCount; at++) {
        node.attribute = at;
        const waiting = body(page);
        if (waiting !== undefined) return waiting.then(runFrom.bind(undefined, page, node, at + 1, outer));
      }
      node.attribute = outer;
    };
    layout.add((page) => {
      const node = currentNode(page, site);
      return runFrom(page, node, 0, node.attribute);
    });
  },
});
