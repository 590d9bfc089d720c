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

/** The settings that a tool shares with all tools derived from it. */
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
 * Navigates an in-memory document. A tool wraps a list of nodes. Reading any property that is not a member returns the
 * attribute or the child elements with that name. Navigation never modifies the tool. On failure it logs the error and
 * returns `null`.
 *
 * @example
 * const shop = new XmlTool({ file: "shop.xml" });
 * console.log(shop.book.first.title.text, shop.find("//book[price > 10]")?.size());
 */
export class XmlTool extends SafeConfig {
  /** The tool's default key in a `Toolbox`. */
  static readonly defaultKey = "xml";
  /** Tells an `Engine` that this tool does not need a session. */
  static readonly usesSession = false;
  /** The attribute with this name, or a tool for the child elements with this name, or `null`. */
  // biome-ignore lint/suspicious/noExplicitAny: the names come from the document, and yield tools or strings
  readonly [name: string]: any;

  #nodes: readonly TreeNode[] = [];
  #settings: Settings = { origin: this, options: {}, fence: undefined };
  /** Loads a configured document whose source is asynchronous. */
  #load: (() => Promise<XmlElement[]>) | undefined;
  #loading: Promise<void> | undefined;
  #failedAt: number | undefined;

  /** Accepts elements to wrap, or properties for `configure`: `{ safeMode, resource | file, source | url }`. */
  constructor(given?: XmlElement | readonly XmlElement[] | Properties) {
    super();
    if (given instanceof Derived) {
      this.#nodes = given.nodes;
      this.#settings = given.settings;
    } else if (given instanceof XmlElement) this.#nodes = [given];
    else if (Array.isArray(given)) this.#nodes = [...given];
    else if (given) this.configure(given as Properties);
  }

  /**
   * Applies the properties and loads the document that they name. For an asynchronous source, also await `init()`. Does
   * nothing if the configuration is locked.
   */
  override configure(properties: Properties = {}): void {
    if (this.#settings.origin === this) super.configure(properties);
  }

  /** Whether `configure` is ignored. Always `true` for a tool that was derived from another. */
  override isConfigLocked(): boolean {
    return this.#settings.origin !== this || super.isConfigLocked();
  }

  /** Whether `read` and `fetch` are disabled. Default `true`. A derived tool inherits this setting. */
  override isSafeMode(): boolean {
    return this.#settings.origin === this ? super.isSafeMode() : this.#settings.origin.isSafeMode();
  }

  /**
   * Resolves once a configured URL, gzip file or loader resource has been read. After a failure, calling it again
   * retries.
   */
  init(): Promise<void> | undefined {
    this.#loading ??= this.#load && this.#finishLoading(this.#load);
    return this.#loading;
  }

  /**
   * Makes an element, or the first node of another tool, the only node of this tool. Tools derived from this one keep
   * their nodes. A page cannot call this method. An attribute or child named `setRoot` hides it.
   */
  setRoot(node: XmlElement | XmlTool): void {
    if (node instanceof XmlTool) this.#nodes = node.#nodes.slice(0, 1);
    else if (node instanceof XmlElement) this.#nodes = [node];
    else
      throw new XmlError("BAD_CALL", "setRoot requires an XmlElement or an XmlTool. For XML text, call parse first.");
    this.#load = undefined;
    this.#loading = undefined;
    this.#failedAt = undefined;
  }

  /** Parses XML text into a new tool. Returns `null` if the text is malformed. */
  parse(xml: unknown): XmlTool | null {
    if (xml === null || xml === undefined) return null;
    return this.#try("parse", () => this.#wrap(loadDocument(this.#parser({ xmlString: String(xml) }))));
  }

  /** Reads a local file into a new tool. Returns `null` on failure, and in safe mode. */
  read(file: string | URL): XmlTool | null {
    return this.#try(`read ${brief(String(file))}`, () => this.#wrap(loadDocument(this.#open(file))));
  }

  /** Reads a URL or a file into a new tool. Resolves to `null` on failure, and in safe mode. */
  async fetch(url: string | URL): Promise<XmlTool | null> {
    try {
      return this.#wrap(await loadDocumentAsync(this.#open(url)));
    } catch (error) {
      return this.#report("fetch", error);
    }
  }

  /**
   * For a number, returns the node at that index. Otherwise returns the attribute with that name or, if there is none,
   * what the path selects from each node.
   */
  get(key: string | number | null | undefined): XmlTool | string | null {
    if (key === null || key === undefined || this.#nodes.length === 0) return null;
    const path = String(key);
    if (/^-?\d+$/.test(path)) return this.#wrapOne(this.#nodes[Number(path)]);
    return this.attr(path) ?? this.#try(`get ${brief(path)}`, () => this.#wrap(stepFrom(this.#nodes, path)));
  }

  /**
   * Evaluates XPath 1.0 from each node. A path without `/` searches the whole document. Returns `null` if nothing
   * matches.
   */
  find(xpath: unknown): XmlTool | null {
    if (xpath === null || xpath === undefined || this.#nodes.length === 0) return null;
    return this.#try(`find ${brief(String(xpath))}`, () => this.#wrap(findNodes(this.#nodes, String(xpath))));
  }

  /** The value of an attribute of the first node, or `null`. */
  attr(name: unknown): string | null {
    const [first] = this.#nodes;
    return first instanceof XmlElement ? first.attr(String(name)) : null;
  }

  /** The attributes of the first node, or `null` if it is not an element. */
  attributes(): Readonly<Record<string, string>> | null {
    const [first] = this.#nodes;
    return first instanceof XmlElement ? Object.freeze(first.attributes) : null;
  }

  /** The child elements of all nodes. Returns an empty tool if there are none, and `null` if this tool is empty. */
  children(): XmlTool | null {
    return this.isEmpty() ? null : this.#derive(this.#nodes.flatMap((node) => (isLeaf(node) ? [] : node.children)));
  }

  /** The parent of each node, without duplicates. */
  parents(): XmlTool | null {
    return this.#wrap([...new Set(this.#nodes.flatMap((node) => parentOf(node) ?? []))]);
  }

  /** Whether the tool has no nodes. */
  isEmpty(): boolean {
    return this.#nodes.length === 0;
  }

  /** The number of nodes. */
  size(): number {
    return this.#nodes.length;
  }

  /** The first node: an `XmlElement`, or the string value of any other kind of node. */
  node(): XmlElement | string | null {
    const [first = null] = this.#nodes;
    return first && isLeaf(first) ? stringValueOf(first) : first;
  }

  /** Yields a tool for each node. */
  *iterator(): IterableIterator<XmlTool> {
    for (const node of this.#nodes) yield this.#derive([node]);
  }

  /** Yields a tool for each node. */
  [Symbol.iterator](): IterableIterator<XmlTool> {
    return this.iterator();
  }

  /** A tool for the first node, or `null` if this tool is empty. */
  getFirst(): XmlTool | null {
    return this.#wrapOne(this.#nodes[0]);
  }

  /** A tool for the last node, or `null` if this tool is empty. */
  getLast(): XmlTool | null {
    return this.#wrapOne(this.#nodes.at(-1));
  }

  /** The parent of the first node. */
  getParent(): XmlTool | null {
    return this.#wrapOne(this.#nodes[0] && parentOf(this.#nodes[0]));
  }

  /** The attribute or child elements called `name`, or else the first node's own name. */
  getName(): XmlTool | string | null {
    return this.get("name") ?? this.getNodeName();
  }

  /** The name of the first node. */
  getNodeName(): string | null {
    return this.#nodes[0]?.name ?? null;
  }

  /** An XPath expression that selects exactly the first node. */
  getNodePath(): string | null {
    return this.isEmpty() ? null : pathTo(this.#nodes[0]);
  }

  /** The older name of `getNodePath`. */
  getPath(): string | null {
    return this.getNodePath();
  }

  /** The text inside each node, trimmed per node and concatenated. `null` if it is blank. */
  getText(): string | null {
    return this.#nodes.map((node) => stringValueOf(node).trim()).join("") || null;
  }

  /** A tool for the first node. */
  declare readonly first: XmlTool | null;
  /** A tool for the last node. */
  declare readonly last: XmlTool | null;
  /** The parent of the first node. */
  declare readonly parent: XmlTool | null;
  /** The attribute or child elements called `name`, or else the first node's own name. */
  declare readonly name: XmlTool | string | null;
  /** The name of the first node. */
  declare readonly nodeName: string | null;
  /** An XPath expression that selects exactly the first node. */
  declare readonly nodePath: string | null;
  /** The older name of `nodePath`. */
  declare readonly path: string | null;
  /** The text inside each node, trimmed per node and concatenated. `null` if it is blank. */
  declare readonly text: string | null;

  /** Serializes the nodes as XML. An attribute is written as its value. */
  override toString(): string {
    return this.#nodes.map(serializeNode).join("");
  }

  /** The nodes as plain data: an object for each element, and a string for any other node. */
  toJSON(): (XmlElementJson | string)[] {
    return this.#nodes.map((node) => (isLeaf(node) ? stringValueOf(node) : node.toJSON()));
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `XmlTool(${this.size()}) ${brief(this.#nodes.slice(0, 3).map(serializeNode).join(""))}`.trim();
  }

  /**
   * Reads the reader options and loads the configured document. An override must call `super.configureValues(values)`.
   */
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
    // The proxy comes after the class in the prototype chain, so it only sees names that are not members.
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
