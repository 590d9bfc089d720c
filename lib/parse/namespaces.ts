import { brief } from "../base/excerpt.ts";
import { type Explanation, explain } from "../base/explanation.ts";
import { detach } from "../base/strings.ts";
import type { CurrentNode } from "./current-node.ts";
import type { DocumentState } from "./document.ts";
import type { Name } from "./names.ts";
import { duplicateAttribute } from "./reasons.ts";
import { DOCUMENT_SCOPE, innerScope, type Scope, XML_NAMESPACE, XMLNS_NAMESPACE } from "./scope.ts";

/** Namespaces in XML 1.0, and `xml:lang` and `xml:space`, which are inherited in the same way. */
export class Namespaces {
  scope: Scope = DOCUMENT_SCOPE;
  /** For each prefix, the URIs bound to it, the innermost last. A lookup costs the same at any depth. */
  private readonly uris = new Map<string, string[]>();

  constructor(private readonly document: DocumentState) {}

  lookup(prefix: string): string | undefined {
    if (prefix === "") return this.scope.defaultNamespace;
    const uris = this.uris.get(prefix);
    return uris ? uris[uris.length - 1] || undefined : DOCUMENT_SCOPE.bindings.get(prefix);
  }

  elementUri(name: Name): string {
    return name.prefix === "" ? this.scope.defaultNamespace : this.prefixUri(name);
  }

  attributeUri(name: Name): string {
    if (!name.isNamespaced || !this.document.xmlns) return "";
    return name.text === "xmlns" ? XMLNS_NAMESPACE : name.prefix && this.prefixUri(name);
  }

  private prefixUri({ prefix }: Name): string {
    return (this.document.xmlns && this.lookup(prefix)) || "";
  }

  /** Applies an element's namespace declarations, and checks its names. */
  enter(node: CurrentNode): void {
    let hasNamespacedAttribute = false;
    for (let index = 0; index < node.attributeCount; index++) {
      if (node.attributeName(index).isNamespaced) hasNamespacedAttribute = true;
    }
    if (hasNamespacedAttribute) this.declare(node);
    if (!this.document.xmlns) return;
    if (node.name.prefix === "xmlns")
      this.reportError(explain('An element cannot have the prefix "xmlns"', "rename it"), node.start + 1);
    if (node.name.isNamespaced) this.checkName(node, -1);
    if (hasNamespacedAttribute) this.checkAttributes(node);
  }

  /** Ends the innermost scope. */
  leave(): void {
    for (const prefix of this.scope.bindings.keys()) {
      const uris = this.uris.get(prefix) as string[];
      if (uris.length > 1) uris.pop();
      else this.uris.delete(prefix);
    }
    this.scope = this.scope.parent as Scope;
  }

  /** Starts inside a scope that another parser created. */
  inherit(scope: Scope): void {
    const chain: Scope[] = [];
    for (let outer = scope; outer.parent; outer = outer.parent) chain.push(outer);
    for (const { bindings } of chain.reverse()) for (const [prefix, uri] of bindings) this.uris.set(prefix, [uri]);
    this.scope = innerScope(scope, -1);
  }

  private ownScope(depth: number): Scope {
    const { scope } = this;
    if (scope.depth !== depth) this.scope = innerScope(scope, depth);
    return this.scope;
  }

  private declare(node: CurrentNode): void {
    for (let index = 0; index < node.attributeCount; index++) {
      const { text, prefix, localName, isNamespaced } = node.attributeName(index);
      if (!isNamespaced) continue;
      if (text === "xml:lang") this.ownScope(node.depth).language = detach(node.attributeValue(index));
      else if (text === "xml:space") {
        const space = node.attributeValue(index).trim();
        if (space === "preserve" || space === "default") this.ownScope(node.depth).space = space;
      } else if ((text === "xmlns" || prefix === "xmlns") && this.document.xmlns) {
        this.bind(node, prefix && localName, detach(node.attributeValue(index)), node.attributeStart(index));
      }
    }
  }

  private bind(node: CurrentNode, prefix: string, uri: string, offset: number): void {
    if (prefix === "xmlns" || uri === XMLNS_NAMESPACE || (prefix === "xml") !== (uri === XML_NAMESPACE)) {
      this.reportError(
        explain('The prefixes "xml" and "xmlns" and their namespaces are reserved', "remove this declaration"),
        offset,
      );
    } else if (prefix !== "" && uri === "" && this.document.declaration.version !== "1.1") {
      this.reportError(
        explain(`The prefix "${brief(prefix)}" cannot be bound to an empty URI`, "remove this declaration"),
        offset,
      );
    } else {
      const scope = this.ownScope(node.depth);
      scope.bindings.set(prefix, uri);
      if (prefix === "") scope.defaultNamespace = uri;
      if (!this.uris.get(prefix)?.push(uri)) this.uris.set(prefix, [uri]);
    }
  }

  /** Checks the name of an attribute, or of the element if `index` is -1. */
  private checkName(node: CurrentNode, index: number): void {
    const { text, prefix, isQualified } = index < 0 ? node.name : node.attributeName(index);
    if (isQualified && (prefix === "" || this.lookup(prefix) !== undefined)) return;
    const offset = index < 0 ? node.start + 1 : node.attributeStart(index);
    if (!isQualified)
      this.reportError(
        explain(`The name "${brief(text)}" has a misplaced colon`, { lead: "use", option: "xmlns", value: false }),
        offset,
      );
    else {
      this.reportError(
        explain(`The prefix of "${brief(text)}" is not declared`, `add xmlns:${brief(prefix)}="…"`),
        offset,
      );
    }
  }

  private checkAttributes(node: CurrentNode): void {
    let firstPrefix = "";
    let hasSeveralPrefixes = false;
    for (let index = 0; index < node.attributeCount; index++) {
      const name = node.attributeName(index);
      if (!name.isNamespaced || name.prefix === "xmlns" || name.prefix === "xml") continue;
      this.checkName(node, index);
      firstPrefix ||= name.prefix;
      if (name.prefix !== "" && name.prefix !== firstPrefix) hasSeveralPrefixes = true;
    }
    if (!hasSeveralPrefixes) return;
    // §6.3: two prefixes may be bound to the same namespace.
    const seen = new Set<string>();
    for (let index = 0; index < node.attributeCount; index++) {
      const name = node.attributeName(index);
      const uri = name.prefix && this.attributeUri(name);
      const expanded = uri ? `{${uri}}${name.localName}` : name.text;
      if (seen.has(expanded)) {
        const reason = duplicateAttribute(expanded, node.name.text);
        this.document.repair("DUPLICATE_ATTRIBUTE", reason, node.attributeStart(index));
      }
      seen.add(expanded);
    }
  }

  private reportError(reason: Explanation, offset: number): void {
    this.document.repair("NAMESPACE", reason, offset);
  }
}
