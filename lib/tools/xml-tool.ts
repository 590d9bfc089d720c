import { isName } from "../base/characters.ts";
import { messageOf, XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import type { Chunks } from "../input/chunks.ts";
import type { Fence } from "../input/fence.ts";
import type { ReaderOptions, XmlSource } from "../input/options.ts";
import { Parser } from "../parse/parser.ts";
import { loadDocument, loadDocumentAsync } from "../tree/document.ts";
import { XmlElement, type XmlElementJson } from "../tree/element.ts";
import { serializeNode } from "../tree/evaluate.ts";
import { isLeaf, stringValueOf, type TreeNode } from "../tree/leaf.ts";
import { pathTo } from "../tree/node-path.ts";
import { configuredDocument } from "./configured-document.ts";
import { findNodes, stepFrom } from "./find.ts";
import { type Properties, SafeConfig } from "./safe-config.ts";
import { fenceOf, readerOptionsOf } from "./tool-source.ts";
import type { ValueParser } from "./value-parser.ts";

/** What a tool shares with all that are made from it. */
interface Settings {
  /** The tool that was configured. */
  origin: XmlTool;
  options: ReaderOptions;
  fence: Fence | undefined;
}

class Derived {
  constructor(
    readonly nodes: readonly TreeNode[],
    readonly settings: Settings,
  ) {}
}

function parentOf(node: TreeNode): XmlElement | undefined {
  return !isLeaf(node) ? node.parent : node.isOutside || node.type === "document" ? undefined : node.owner;
}

/**
 * Navigates a document that is held in memory. Any property that is not one of its members is an attribute or the
 * child elements of that name. Navigation never changes it, and where it fails it logs and gives `null`.
 *
 * @example
 * const shop = new XmlTool({ file: "shop.xml" });
 * console.log(shop.book.first.title.text, shop.find("//book[price > 10]")?.size());
 */
export class XmlTool extends SafeConfig {
  static readonly defaultKey = "xml";
  static readonly usesSession = false;
  // biome-ignore lint/suspicious/noExplicitAny: the names come from the document, and give tools or strings
  readonly [name: string]: any;

  #nodes: readonly TreeNode[] = [];
  #settings: Settings = { origin: this, options: {}, fence: undefined };
  /** Loads a configured document that must be waited for. */
  #load: (() => Promise<XmlElement[]>) | undefined;
  #loading: Promise<void> | undefined;
  #failedAt: number | undefined;

  /** Takes elements to wrap, or what `configure` takes: `{ safeMode, resource | file, source | url }`. */
  constructor(given?: XmlElement | readonly XmlElement[] | Properties) {
    super();
    if (given instanceof Derived) {
      this.#nodes = given.nodes;
      this.#settings = given.settings;
    } else if (given instanceof XmlElement) this.#nodes = [given];
    else if (Array.isArray(given)) this.#nodes = [...given];
    else if (given) this.configure(given as Properties);
  }

  override configure(properties: Properties = {}): void {
    if (this.#settings.origin === this) super.configure(properties);
  }

  override isConfigLocked(): boolean {
    return this.#settings.origin !== this || super.isConfigLocked();
  }

  override isSafeMode(): boolean {
    return this.#settings.origin === this ? super.isSafeMode() : this.#settings.origin.isSafeMode();
  }

  /** Settles once a configured URL, gzip file or resource from a loader has been read. After a failure, another call tries again. */
  init(): Promise<void> | undefined {
    this.#loading ??= this.#load && this.#finishLoading(this.#load);
    return this.#loading;
  }

  /**
   * Makes an element, or the first node of another tool, the only node of this tool. Tools that were made from this one
   * keep their nodes. A page cannot call it. An attribute or child named `setRoot` hides this method.
   */
  setRoot(node: XmlElement | XmlTool): void {
    if (node instanceof XmlTool) this.#nodes = node.#nodes.slice(0, 1);
    else if (node instanceof XmlElement) this.#nodes = [node];
    else throw new XmlError("BAD_CALL", "setRoot takes an XmlElement or an XmlTool. For XML text, call parse first.");
    this.#load = undefined;
    this.#loading = undefined;
    this.#failedAt = undefined;
  }

  /** A new tool for XML text. */
  parse(xml: unknown): XmlTool | null {
    if (xml === null || xml === undefined) return null;
    return this.#try("parse", () => this.#wrap(loadDocument(this.#parser({ xmlString: String(xml) }))));
  }

  /** A new tool for a local file; `null` in safe mode. */
  read(file: string | URL): XmlTool | null {
    return this.#try(`read ${brief(String(file))}`, () => this.#wrap(loadDocument(this.#open(file))));
  }

  /** A new tool for a URL or a file; `null` in safe mode. */
  async fetch(url: string | URL): Promise<XmlTool | null> {
    try {
      return this.#wrap(await loadDocumentAsync(this.#open(url)));
    } catch (error) {
      return this.#report("fetch", error);
    }
  }

  /** The attribute of that name; else for a number, that one of the held nodes; else what the path selects from them. */
  get(key: string | number | null | undefined): XmlTool | string | null {
    if (key === null || key === undefined || this.#nodes.length === 0) return null;
    const path = String(key);
    if (/^-?\d+$/.test(path)) return this.#wrapOne(this.#nodes[Number(path)]);
    return this.attr(path) ?? this.#try(`get ${brief(path)}`, () => this.#wrap(stepFrom(this.#nodes, path)));
  }

  /** XPath 1.0 from each held node. A path with no `/` is looked for in the whole document. */
  find(xpath: unknown): XmlTool | null {
    if (xpath === null || xpath === undefined || this.#nodes.length === 0) return null;
    return this.#try(`find ${brief(String(xpath))}`, () => this.#wrap(findNodes(this.#nodes, String(xpath))));
  }

  /** An attribute of the first node. */
  attr(name: unknown): string | null {
    const [first] = this.#nodes;
    return first instanceof XmlElement ? first.attr(String(name)) : null;
  }

  /** The attributes of the first node, or `null` if that is no element. */
  attributes(): Readonly<Record<string, string>> | null {
    const [first] = this.#nodes;
    return first instanceof XmlElement ? Object.freeze(first.attributes) : null;
  }

  /** The child elements of all held nodes. With none, the tool is empty. */
  children(): XmlTool | null {
    return this.isEmpty() ? null : this.#derive(this.#nodes.flatMap((node) => (isLeaf(node) ? [] : node.children)));
  }

  /** The parent of each held node, each once. */
  parents(): XmlTool | null {
    return this.#wrap([...new Set(this.#nodes.flatMap((node) => parentOf(node) ?? []))]);
  }

  isEmpty(): boolean {
    return this.#nodes.length === 0;
  }

  size(): number {
    return this.#nodes.length;
  }

  /** The first node: an element, or the value of any other. */
  node(): XmlElement | string | null {
    const [first = null] = this.#nodes;
    return first && isLeaf(first) ? stringValueOf(first) : first;
  }

  /** A tool for each held node. */
  *iterator(): IterableIterator<XmlTool> {
    for (const node of this.#nodes) yield this.#derive([node]);
  }

  [Symbol.iterator](): IterableIterator<XmlTool> {
    return this.iterator();
  }

  getFirst(): XmlTool | null {
    return this.#wrapOne(this.#nodes[0]);
  }

  getLast(): XmlTool | null {
    return this.#wrapOne(this.#nodes.at(-1));
  }

  /** The parent of the first node. */
  getParent(): XmlTool | null {
    return this.#wrapOne(this.#nodes[0] && parentOf(this.#nodes[0]));
  }

  /** `get("name")`, or else the node's own name. */
  getName(): XmlTool | string | null {
    return this.get("name") ?? this.getNodeName();
  }

  getNodeName(): string | null {
    return this.#nodes[0]?.name ?? null;
  }

  /** An XPath that finds exactly the first node. */
  getNodePath(): string | null {
    return this.isEmpty() ? null : pathTo(this.#nodes[0]);
  }

  /** The older name of `getNodePath`. */
  getPath(): string | null {
    return this.getNodePath();
  }

  /** All text inside each node, trimmed per node and joined; `null` if blank. */
  getText(): string | null {
    return this.#nodes.map((node) => stringValueOf(node).trim()).join("") || null;
  }

  declare readonly first: XmlTool | null;
  declare readonly last: XmlTool | null;
  declare readonly parent: XmlTool | null;
  declare readonly name: XmlTool | string | null;
  declare readonly nodeName: string | null;
  declare readonly nodePath: string | null;
  declare readonly path: string | null;
  declare readonly text: string | null;

  /** The held nodes as XML; an attribute as its value. */
  override toString(): string {
    return this.#nodes.map(serializeNode).join("");
  }

  toJSON(): (XmlElementJson | string)[] {
    return this.#nodes.map((node) => (isLeaf(node) ? stringValueOf(node) : node.toJSON()));
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `XmlTool(${this.size()}) ${brief(this.#nodes.slice(0, 3).map(serializeNode).join(""))}`.trim();
  }

  protected override configureValues(values: ValueParser): void {
    this.#settings = { origin: this, options: readerOptionsOf(values, this.getLog()), fence: fenceOf(values) };
    try {
      const document = configuredDocument(values, (source) => this.#parser(source));
      if (typeof document === "function") this.#load = document;
      else if (document) this.#nodes = document;
    } catch (error) {
      this.#failToLoad(error);
    }
  }

  /** The result is dropped if `setRoot` is called in the meantime. */
  async #finishLoading(load: () => Promise<XmlElement[]>): Promise<void> {
    try {
      const roots = await load();
      if (!this.#load) return;
      this.#nodes = roots;
      this.#failedAt = undefined;
    } catch (error) {
      if (this.#load) this.#failToLoad(error);
    }
  }

  #failToLoad(error: unknown): void {
    this.#failedAt = performance.now();
    this.#loading = undefined;
    this.#report("load its document", error);
  }

  #parser(source: XmlSource | Chunks): Parser {
    return new Parser(source, { ...this.#settings.options, readsOnlyGzip: true });
  }

  #open(location: string | URL): Parser {
    if (this.isSafeMode()) throw new Error("it is in safe mode. Configure it with safeMode: false.");
    return this.#parser(this.#settings.fence?.open(location instanceof URL ? location : String(location)) ?? location);
  }

  #derive(nodes: readonly TreeNode[]): XmlTool {
    return new XmlTool(new Derived(nodes, this.#settings) as never);
  }

  #wrap(nodes: readonly TreeNode[]): XmlTool | null {
    return nodes.length === 0 ? null : this.#derive(nodes);
  }

  #wrapOne(node: TreeNode | undefined): XmlTool | null {
    return node ? this.#derive([node]) : null;
  }

  #try<T>(what: string, work: () => T): T | null {
    try {
      return work();
    } catch (error) {
      return this.#report(what, error);
    }
  }

  #report(what: string, error: unknown): null {
    this.#settings.origin.getLog().error(`XmlTool could not ${what}: ${messageOf(error)}`, error);
    return null;
  }

  /** @internal A tool for an element, with this tool's logger and settings. */
  static around(element: XmlElement, model: XmlTool): XmlTool {
    return model.#derive([element]);
  }

  /** @internal When a tool failed to load its configured document, on the clock of `performance.now()`. */
  static failedAt(tool: unknown): number | undefined {
    return tool instanceof XmlTool ? tool.#failedAt : undefined;
  }

  static {
    const { prototype } = XmlTool;
    for (const name of ["First", "Last", "Parent", "Name", "NodeName", "NodePath", "Path", "Text"]) {
      Object.defineProperty(prototype, name[0].toLowerCase() + name.slice(1), { get: prototype[`get${name}`] });
    }
    // A name in the document takes precedence over `setRoot`, so the proxy provides that method.
    const behind = Object.create(SafeConfig.prototype, { setRoot: { value: prototype.setRoot, writable: true } });
    Reflect.deleteProperty(prototype, "setRoot");
    // The proxy stands behind the class in the chain of prototypes, so it is asked only for names that no member has.
    const fallback = new Proxy(behind, {
      get(target, key, tool): unknown {
        if (key === "setRoot" && #nodes in tool) return tool.get(key) ?? target.setRoot;
        if (typeof key === "symbol" || key in target || !(#nodes in tool)) return Reflect.get(target, key, tool);
        return isName(key) || /^\d+$/.test(key) ? tool.get(key) : undefined;
      },
    });
    Object.setPrototypeOf(prototype, fallback);
  }
}
