import { dictionary } from "../base/strings.ts";
import type { Name } from "../parse/names.ts";
import { resolvePrefix, type Scope } from "../parse/scope.ts";
import type { Bindings, NamedValue } from "../path/subject.ts";
import { type Markup, mergeText } from "./markup.ts";
import type { NodeStore } from "./node-store.ts";
import { fieldPlan } from "./plans.ts";
import { selectElements } from "./select.ts";
import { serialize } from "./serialize.ts";

/** @internal */
export type Child = XmlElement | string | Markup;

/** @internal What the elements of one tree share. */
export interface Tree {
  readonly bindings: Bindings;
  readonly xmlns: boolean;
  /** The comments and instructions around the root of a whole document. */
  before?: Markup[];
  after?: Markup[];
  /** Set if the elements only stand for nodes that are kept in another form. */
  readonly store?: NodeStore;
}

/** What `XmlElement.toJSON` gives. */
export interface XmlElementJson {
  name: string;
  attributes: Record<string, string>;
  content: (XmlElementJson | string)[];
}

/** @internal */
export const NO_ATTRIBUTES: Readonly<Record<string, string>> = Object.freeze(dictionary<string>());
const NO_CONTENT = Object.freeze([]) as never[];

/**
 * An element held in memory, with all that is in it. It keeps nothing else of its document alive.
 *
 * @example
 * for await (const book of records("books.xml", "book")) console.log(book.attr("id"), book.find("title")?.text);
 */
export class XmlElement {
  /** As written, with its prefix. */
  readonly name: string;
  readonly localName: string;
  readonly prefix: string;
  readonly namespaceURI: string;
  /** In document order. The object has no prototype. */
  readonly attributes: Readonly<Record<string, string>>;
  /** The child elements with the text between them, in order. */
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

  /** All the text inside, untrimmed. */
  get text(): string {
    const { content } = this;
    if (content.length === 1 && typeof content[0] === "string") return content[0];
    let text = "";
    // A stack in place of recursion, since the limit on depth can be lifted.
    for (const stack = content.toReversed(); stack.length > 0; ) {
      const next = stack.pop() as XmlElement | string;
      if (typeof next === "string") text += next;
      else for (let at = next.content.length - 1; at >= 0; at--) stack.push(next.content[at]);
    }
    return text;
  }

  /** The value of the attribute written with this name. */
  attr(name: string): string | null {
    return this.attributes[name] ?? null;
  }

  /** The first element that a field path selects from here, such as `title` or `.//author[@role='editor']`. */
  find(path: string): XmlElement | null {
    return selectElements(fieldPlan(path, this.#tree.bindings), this, 1)[0] ?? null;
  }

  /** Every element that a field path selects from here, in document order. */
  findAll(path: string): XmlElement[] {
    return selectElements(fieldPlan(path, this.#tree.bindings), this, Infinity);
  }

  /** XML, with the namespace declarations that it needs. */
  toString(): string {
    return serialize(this);
  }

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

  /** @internal Hangs it under an element that does not list it. */
  linkTo(parent: XmlElement | undefined): void {
    this.#parent = parent;
  }

  /** @internal Makes it a small document of its own. */
  cutLoose(): void {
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
