import type { CurrentNode } from "./current-node.ts";
import type { DocumentState } from "./document.ts";
import type { Dtd } from "./dtd/dtd.ts";
import { Kind } from "./kind.ts";
import { Namespaces } from "./namespaces.ts";

/** Sets the context of each node in the document: its depth, its scope, and what the DTD adds to it. */
export class Nesting {
  readonly namespaces: Namespaces;
  /** Set once the DTD has rules for attributes. */
  rules: Dtd | undefined = undefined;

  constructor(
    private readonly document: DocumentState,
    private readonly node: CurrentNode,
  ) {
    this.namespaces = new Namespaces(document);
  }

  /**
   * Leaves the scope of an element that has ended. This is delayed until its last node is no longer the current node.
   */
  leaveEnded(): void {
    if (this.namespaces.scope.depth >= this.document.openElements.length) this.namespaces.leave();
  }

  /** Sets the depth of the current node, and updates the stack of open elements. */
  place(): void {
    const { node, document } = this;
    if (node.kind === Kind.EndElement) document.closeElement();
    node.depth = document.openElements.length;
    if (node.kind !== Kind.Element) return;
    this.enter();
    if (!node.isEmpty) document.openElement(node.name);
  }

  /** Checks a start tag, and applies its namespace declarations and the DTD's attribute rules. */
  enter(): void {
    const { node, document, namespaces } = this;
    const { limits } = document;
    if (node.depth >= limits.depth) throw document.limitError("depth", node.start);
    // On a tape, the scanner has applied them.
    if (node.entry < 0) this.rules?.applyAttributeRules(node);
    if (node.attributeCount > limits.attributes) throw document.limitError("attributes", node.start);
    namespaces.enter(node);
    if (!document.sawRoot) document.noteRoot(node.name.text, namespaces.elementUri(node.name));
  }
}
