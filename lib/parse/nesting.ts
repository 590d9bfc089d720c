import type { CurrentNode } from "./current-node.ts";
import type { DocumentState } from "./document.ts";
import type { Dtd } from "./dtd/dtd.ts";
import { Kind } from "./kind.ts";
import { Namespaces } from "./namespaces.ts";

/** Puts each node in its place in the document: its depth, its scope, and what the DTD adds to it. */
export class Nesting {
  readonly namespaces: Namespaces;
  /** Set once the DTD has rules for attributes. */
  rules: Dtd | undefined = undefined;
  /** Whether an element has begun a scope and ended with the last node, so that the scope must now end too. */
  isLeaving = false;

  constructor(
    private readonly document: DocumentState,
    private readonly node: CurrentNode,
  ) {
    this.namespaces = new Namespaces(document);
  }

  leave(): void {
    this.isLeaving = false;
    this.namespaces.leave();
  }

  /** Takes the node in hand. */
  place(): void {
    const { node, document } = this;
    const { open } = document;
    if (node.kind === Kind.EndElement) open.pop();
    node.depth = open.length;
    if (node.kind === Kind.Element) this.enter();
    if (node.kind === Kind.EndElement || node.isEmpty) this.isLeaving = this.namespaces.scope.depth === node.depth;
    else if (node.kind === Kind.Element) open.push(node.name);
  }

  /** Checks a start tag, and applies what it declares and what is declared for it. */
  enter(): void {
    const { node, document } = this;
    const { limits } = document;
    if (node.depth >= limits.depth) throw document.limitError("depth", node.start);
    this.rules?.applyAttributeRules(node);
    if (node.attributeCount > limits.attributes) throw document.limitError("attributes", node.start);
    if (node.hasNamespacedAttribute || node.name.isNamespaced) this.namespaces.enter(node);
    if (document.sawRoot) return;
    document.sawRoot = true;
    document.pristine = false;
    if (node.name.text.toLowerCase() === "html") document.htmlNamespace = this.namespaces.elementUri(node.name);
  }
}
