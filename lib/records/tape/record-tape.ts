import { declaresNamespace } from "../../base/characters.ts";
import { detach } from "../../base/strings.ts";
import type { Piece } from "../../parse/fast/piece.ts";
import { Column, Flag } from "../../parse/fast/wasm/layout.ts";
import { Kind } from "../../parse/kind.ts";
import type { Position } from "../../parse/locator.ts";
import type { Parser } from "../../parse/parser.ts";
import { innerScope, resolvePrefix, type Scope } from "../../parse/scope.ts";
import { isText } from "../../parse/token.ts";
import type { Named } from "../../path/subject.ts";
import type { TapeCopy } from "./tape-copy.ts";

/**
 * An element on a tape: the scanner's, or a copy of the parser's nodes. A node is the number of its entry, so nodes
 * sort into document order as numbers. It is valid until the parser moves on.
 */
export class RecordTape {
  /** Read `source.tape` again after any code that may have read another document. */
  source = undefined as unknown as Piece | TapeCopy;
  /** Exactly one of these is `source`. */
  piece: Piece | undefined = undefined;
  copy: TapeCopy | undefined = undefined;
  root = 0;
  /** Changes whenever another element is loaded. */
  generation = 0;
  private rootScope = undefined as unknown as Scope;
  /** The parent and scope of each entry of a piece, counted from the root. Few fields need them. */
  private readonly parents: number[] = [];
  private readonly scopes: Scope[] = [];
  private indexed = -1;

  constructor(readonly parser: Parser) {}

  /** The parser must be on the start tag of this element, which must be complete on the scanner's tape. */
  loadWhole(piece: Piece, element: number): void {
    this.source = this.piece = piece;
    this.copy = undefined;
    this.root = element;
    this.rootScope = this.parser.namespaces.scope;
    this.generation++;
  }

  loadCopy(copy: TapeCopy): void {
    this.source = this.copy = copy;
    this.piece = undefined;
    this.root = 0;
    this.generation++;
  }

  /** `Kind.None` for an attribute. */
  kindOf(entry: number): Kind {
    return this.source.tape[entry] & Flag.KindMask;
  }

  /** The entry after an element's last. */
  endOf(element: number): number {
    return this.source.tape[element + Column.Link];
  }

  /** The entry after an element's last attribute. */
  contentOf(element: number): number {
    const { tape } = this.source;
    const end = tape[element + Column.Link];
    let entry = element + Column.Size;
    while (entry < end && (tape[entry] & Flag.KindMask) === Kind.None) entry += Column.Size;
    return entry;
  }

  /** The entry of the attribute with this name as written, or -1. */
  attributeOf(element: number, name: string): number {
    const { source } = this;
    const { tape } = source;
    const end = tape[element + Column.Link];
    for (
      let entry = element + Column.Size;
      entry < end && (tape[entry] & Flag.KindMask) === Kind.None;
      entry += Column.Size
    ) {
      if (source.nameAt(entry).text === name) return entry;
    }
    return -1;
  }

  /** The attributes as XPath defines them, which excludes namespace declarations. */
  attributesOf(element: number): number[] {
    const { xmlns } = this.parser.document;
    const attributes: number[] = [];
    for (let entry = element + Column.Size, end = this.contentOf(element); entry < end; entry += Column.Size) {
      if (!xmlns || !declaresNamespace(this.source.nameAt(entry).text)) attributes.push(entry);
    }
    return attributes;
  }

  /** XPath's string value. It may keep the input in memory. A text node is a run of entries, known by its first. */
  textOf(node: number): string {
    const { source } = this;
    const kind = this.kindOf(node);
    let text = "";
    if (kind === Kind.Element) {
      for (let entry = node, end = this.endOf(node); entry < end; entry += Column.Size)
        if (isText(this.kindOf(entry))) text += source.value(entry);
    } else if (isText(kind)) {
      for (let entry = node; isText(this.kindOf(entry)); entry += Column.Size) text += source.value(entry);
    } else text = source.value(node);
    return text;
  }

  /** The text directly inside an element. */
  ownTextOf(element: number): string {
    let text = "";
    for (let entry = element + Column.Size, end = this.endOf(element); entry < end; entry = this.after(entry)) {
      if (isText(this.kindOf(entry))) text += this.source.value(entry);
    }
    return text;
  }

  /** The next entry that is not inside this one. */
  after(entry: number): number {
    return this.kindOf(entry) === Kind.Element ? this.endOf(entry) : entry + Column.Size;
  }

  /** The element that contains a node or has an attribute, or -1 for the root. */
  parentOf(node: number): number {
    if (this.copy) return this.copy.parentOf(node);
    this.index();
    return this.parents[(node - this.root) / Column.Size];
  }

  /** The node itself if it is an element, and otherwise its parent. */
  elementOf(node: number): number {
    return this.kindOf(node) === Kind.Element ? node : this.parentOf(node);
  }

  scopeOf(element: number): Scope {
    if (this.copy) return this.copy.factsOf(element).scope;
    if (element === this.root) return this.rootScope;
    this.index();
    return this.scopes[(element - this.root) / Column.Size];
  }

  /** The parts of the name of an element or attribute. */
  namedOf(node: number): Named {
    const { text: name, prefix, localName } = this.source.nameAt(node);
    if (!this.parser.document.xmlns) return { name, prefix: "", localName: name, namespaceURI: "" };
    const hasNone = prefix === "" && this.kindOf(node) !== Kind.Element;
    const namespaceURI = hasNone ? "" : (resolvePrefix(this.scopeOf(this.elementOf(node)), prefix) ?? "");
    return { name, prefix, localName, namespaceURI };
  }

  /** See `Surroundings.order`. */
  orderOf(element: number): number {
    return this.copy ? this.copy.factsOf(element).order : this.parser.node.offsetOf(element);
  }

  /** A copy has positions only if it was asked to keep them. */
  positionOf(element: number): Position | undefined {
    const { document, node } = this.parser;
    return this.copy ? this.copy.factsOf(element).position : document.locator.position(node.offsetOf(element));
  }

  private index(): void {
    if (this.indexed === this.generation) return;
    this.indexed = this.generation;
    const { root, parents, scopes } = this;
    const { tape } = this.source;
    for (let entry = root, end = this.endOf(root), open = -1, at = 0; entry < end; entry += Column.Size, at++) {
      while (open >= 0 && tape[open + Column.Link] <= entry) open = parents[(open - root) / Column.Size];
      const outer = open < 0 ? this.rootScope : scopes[(open - root) / Column.Size];
      const isElement = (tape[entry] & Flag.KindMask) === Kind.Element;
      parents[at] = open;
      scopes[at] = isElement && open >= 0 && tape[entry] & Flag.Scoped ? this.declaredScope(entry, outer) : outer;
      if (isElement) open = entry;
    }
  }

  /** The scanner has checked that the declarations in a complete element are valid. */
  private declaredScope(element: number, outer: Scope): Scope {
    const scope = innerScope(outer, outer.depth + 1);
    for (let entry = element + Column.Size, end = this.contentOf(element); entry < end; entry += Column.Size) {
      const { text, prefix, localName } = this.source.nameAt(entry);
      if (text === "xml:lang") scope.language = detach(this.source.value(entry));
      else if (declaresNamespace(text) && this.parser.document.xmlns)
        scope.bindings.set(prefix && localName, detach(this.source.value(entry)));
    }
    scope.defaultNamespace = scope.bindings.get("") ?? outer.defaultNamespace;
    return scope;
  }
}
