import type { XmlNode } from "../../../reader/node.ts";
import type { Context } from "../../../render/context.ts";
import { LoopNode } from "../../../render/loop-node.ts";

/** The element of a running rule. One object serves for all elements at a depth. */
export class RuleNode extends LoopNode {
  /** Whether `children` has run for it. */
  isEntered = false;

  constructor(readonly applyToContent: (context: Context) => void | Promise<void>) {
    super();
  }

  /** The start tag, whether or not the element is held. */
  override snapshot(): XmlNode {
    const node = super.snapshot();
    return node.value === "" ? node : { ...node, value: "" };
  }
}
