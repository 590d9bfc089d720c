import { dictionary } from "../base/strings.ts";
import type { Name } from "../parse/names.ts";
import { resolvePrefix, type Scope } from "../parse/scope.ts";
import type { Bindings, NamedValue } from "../path/subject.ts";
import type { NodeStore } from "./leaf.ts";
import { type Markup, mergeText } from "./markup.ts";
import { fieldPlan } from "./plans.ts";
import { selectElements } from "./select.ts";
import { serialize } from "./serialize.ts";

/** @internal */
export type Child = XmlElement | string | Markup;

/** @internal What the elements of one tree share. */
export interface Tree {
  readonly bindings: Bindings;
  readonly xmlns: boolean;
  /** The comments and processing instructions before and after the root element of a complete document. */
  before?: Markup[];
  after?: Markup[];
  /** Set if the elements are only views of nodes that are stored in another form. */
  readonly store?: NodeStore;
}

/** The result of `XmlElement.toJSON()`. */
export interface XmlElementJson {
  /** The element's name as written, including its prefix. */
  name: string;
  /** The attribute values by name, in document order. */
  attributes: Record<string, string>;
  /** The child elements and the text between them, in document order. */
  content: (XmlElementJson | string)[];
}

/** @internal */
export const NO_ATTRIBUTES: Readonly<Record<string, string>> = Object.freeze(dictionary<string>());
const NO_CONTENT = Object.freeze([]) as never[];

/**
 * An element in memory, with all its descendants. Keeping it does not keep the rest of its document in memory.
 *
 * @example
 * for await (const book of records("books.xml", "book")) console.log(book.attr("id"), book.find("title")?.text);
 */
export class XmlElement {
  /** The name as written, including its prefix, such as `dc:title`. */
  readonly name: string;
  /** The name without its prefix, such as `title`. With `xmlns: false` it is the same as `name`. */
  readonly localName: string;
  /** The namespace prefix, such as `dc`, or `""` if there is none. */
  readonly prefix: string;
  /** The namespace URI, or `""` if the element is in no namespace. */
  readonly namespaceURI: string;
  /** The attribute values by name as written, in document order. The object has no prototype. */
  readonly attributes: Readonly<Record<string, string>>;
  /** The child elements and the text between them, in document order. */
  readonly content: (XmlElement | string)[] = NO_CONTENT;
  #nodes: Child[] | undefined;
  #children: XmlElement[] | undefined;
  #parent: XmlElement | undefined;
  readonly #scope: Scope;
  readonly #tree: Tree;

  /** @internal */
  constructor(
    name: Name,
    namespaceURI: string,
    attributes: Readonly<Record<string, string>>,
    parent: XmlElement | undefined,
    scope: Scope,
    tree: Tree,
  ) {
    this.name = name.text;
    this.localName = tree.xmlns ? name.localName : name.text;
    this.prefix = tree.xmlns ? name.prefix : "";
    this.namespaceURI = namespaceURI;
    this.attributes = attributes;
    this.#parent = parent;
    this.#scope = scope;
    this.#tree = tree;
  }

  /** The child elements. */
  get children(): XmlElement[] {
    this.#children ??= this.content.filter((child) => typeof child !== "string");
    return this.#children;
  }

  /** The text of this element and all its descendants, concatenated and not trimmed. */
  get text(): string {
    const { content } = this;
    if (content.length === 1 && typeof content[0] === "string") return content[0];
    let text = "";
    // Uses a stack instead of recursion, because the depth limit can be disabled.
    for (const stack = content.toReversed(); stack.length > 0; ) {
      const next = stack.pop() as XmlElement | string;
      if (typeof next === "string") text += next;
      else for (let at = next.content.length - 1; at >= 0; at--) stack.push(next.content[at]);
    }
    return text;
  }

  /** Returns the value of an attribute, or `null` if it is missing. Pass the name as written, including its prefix. */
  attr(name: string): string | null {
    return this.attributes[name] ?? null;
  }

  /**
   * Returns the first element that a path selects from this element, or `null`.
   *
   * @example
   * const editor = book.find(".//author[@role='editor']")?.text;
   */
  find(path: string): XmlElement | null {
    return selectElements(fieldPlan(path, this.#tree.bindings), this, 1)[0] ?? null;
  }

  /**
   * Returns all elements that a path selects from this element, in document order.
   *
   * @example
   * const tags = book.findAll("tag").map((tag) => tag.text);
   */
  findAll(path: string): XmlElement[] {
    return selectElements(fieldPlan(path, this.#tree.bindings), this, Infinity);
  }

  /** Serializes the element as XML, including the namespace declarations that it needs. */
  toString(): string {
    return serialize(this);
  }

  /** Converts the element and its descendants to plain data. `JSON.stringify` calls this method. */
  toJSON(): XmlElementJson {
    const content = this.content.map((child) => (typeof child === "string" ? child : child.toJSON()));
    return { name: this.name, attributes: { ...this.attributes }, content };
  }

  /** @internal The children as written. */
  get nodes(): readonly Child[] {
    return this.#nodes ?? this.content;
  }

  /** @internal Whether it was written as `<a/>`. */
  get isEmptyTag(): boolean {
    return this.content === NO_CONTENT;
  }

  /** @internal */
  get parent(): XmlElement | undefined {
    return this.#parent;
  }

  /** @internal */
  get scope(): Scope {
    return this.#scope;
  }

  /** @internal */
  get tree(): Tree {
    return this.#tree;
  }

  /** @internal Called once, at the end tag. */
  fill(nodes: Child[], hasMarkup: boolean): void {
    if (hasMarkup) this.#nodes = nodes;
    (this as { content: Child[] }).content = hasMarkup ? mergeText(nodes, true) : nodes;
  }

  /** @internal Sets the parent without adding this element to the parent's children. */
  linkTo(parent: XmlElement | undefined): void {
    this.#parent = parent;
  }

  /** @internal Removes the link to the parent, so that this element is the root of its own document. */
  unlinkFromParent(): void {
    this.#parent = undefined;
  }

  /** @internal */
  listAttributes(): NamedValue[] {
    const { xmlns } = this.tree;
    return Object.entries(this.attributes).flatMap(([name, value]) => {
      const colon = xmlns ? name.indexOf(":") : -1;
      const prefix = colon > 0 ? name.slice(0, colon) : "";
      if (xmlns && (name === "xmlns" || prefix === "xmlns")) return [];
      const namespaceURI = prefix && (resolvePrefix(this.scope, prefix) ?? "");
      return [{ name, prefix, localName: prefix ? name.slice(colon + 1) : name, namespaceURI, value }];
    });
  }
}
