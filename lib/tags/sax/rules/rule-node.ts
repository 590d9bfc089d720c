import type { MaybePromise } from "../../../base/maybe-promise.ts";
import type { XmlNode } from "../../../reader/node.ts";
import type { Context } from "../../../render/context.ts";
import { RecordNode, type Setting } from "../record-node.ts";
import type { SourcePaths } from "../source-paths.ts";

/** The element of a running rule. One object is reused for all elements at the same depth. */
export class RuleNode extends RecordNode {
  /** Whether `children` has run for it. */
  isEntered = false;

  constructor(
    paths: SourcePaths,
    setting: Setting,
    readonly applyToContent: (context: Context) => MaybePromise<void>,
  ) {
    super(paths, setting);
  }

  /** Describes only the start tag, whether or not the element is in memory. */
  override snapshot(): XmlNode {
    const node = super.snapshot();
    return node.value === "" ? node : { ...node, value: "" };
  }
}
