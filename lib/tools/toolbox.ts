import { XmlError } from "../base/errors.ts";
import { defaultLogger, type Logger } from "../base/logger.ts";
import { after, isPromise, type MaybePromise } from "../base/maybe-promise.ts";
import { suggest } from "../base/nearest.ts";
import type { Properties } from "./safe-config.ts";
import { setProperty } from "./setters.ts";
import { ValueParser } from "./value-parser.ts";
import { XmlTool } from "./xml-tool.ts";

const SCOPES = ["request", "session", "application"] as const;
/** A shared tool whose document failed to load is made again after this long. Until then its source is left alone. */
const RETRY_MILLISECONDS = 2000;

export type ToolScope = (typeof SCOPES)[number];

export interface ToolClass {
  new (): object;
  readonly defaultKey?: string;
  readonly validScopes?: readonly string[];
  readonly invalidScopes?: readonly string[];
  /** Whether a tool of request scope uses the session. By default, any that has `init` may. */
  readonly usesSession?: boolean;
}

export interface ToolEntry {
  tool: ToolClass;
  /** By default the class's `defaultKey`, else its name: `FooBarTool` is `fooBar`. */
  key?: string;
  /** Default `"request"`. */
  scope?: ToolScope;
  /** The one path at which the tool exists, or a prefix that ends in `*`. */
  restrictTo?: string;
  properties?: Properties;
}

/** Whom a tool is for. Its `init` gets this. */
export interface ToolContext {
  request?: Request;
  session?: Map<string, unknown>;
  /** What `restrictTo` is compared with; by default the path of the request. */
  path?: string;
}

/** A tool was put in a scope that its class forbids. */
export class InvalidScopeError extends XmlError {
  override name = "InvalidScopeError";

  constructor(reason: string) {
    super("INVALID_SCOPE", reason);
  }
}

interface Entry extends ToolEntry {
  key: string;
  scope: ToolScope;
  /** Its name in the map that holds a scope's tools. */
  slot: string;
}

function entryOf(given: ToolEntry | ToolClass, index: number): Entry {
  const entry: ToolEntry = typeof given === "function" ? { tool: given } : given;
  if (typeof entry?.tool !== "function")
    throw new XmlError("BAD_CALL", "A tool must be a class, or { tool: SomeClass }.");
  const { tool, scope = "request", restrictTo } = entry;
  const bare = tool.name.replace(/(?<=.)Tool$/, "");
  const key = entry.key ?? tool.defaultKey ?? bare.charAt(0).toLowerCase() + bare.slice(1);
  if (key === "") throw new XmlError("BAD_CALL", "A tool whose class has no name needs a key.");
  if (!SCOPES.includes(scope))
    throw new InvalidScopeError(`There is no scope "${scope}". ${suggest(String(scope), SCOPES)}`);
  const allowed = SCOPES.filter(
    (one) => (tool.validScopes?.includes(one) ?? true) && !tool.invalidScopes?.includes(one),
  );
  if (!allowed.includes(scope)) {
    throw new InvalidScopeError(`The tool "${key}" may not have ${scope} scope. It allows: ${allowed.join(", ")}.`);
  }
  if (restrictTo?.slice(0, -1).includes("*")) {
    throw new XmlError("BAD_CALL", `In the restrictTo of "${key}", a "*" may only stand at the end.`);
  }
  return { ...entry, key, scope, restrictTo: restrictTo?.replace(/^\/?/, "/"), slot: `pulltag.tool.${index}.${key}` };
}

function isAllowedAt({ restrictTo }: Entry, { path, request }: ToolContext): boolean {
  if (restrictTo === undefined) return true;
  const at = path ?? (request && new URL(request.url).pathname);
  return restrictTo.endsWith("*") ? Boolean(at?.startsWith(restrictTo.slice(0, -1))) : at === restrictTo;
}

/**
 * Makes tools at their first use, and keeps each for its scope. `xml`, an `XmlTool`, is there by default.
 *
 * @example
 * const toolbox = new Toolbox([{ tool: XmlTool, key: "site", scope: "application", properties: { file: "site.xml" } }]);
 * const site = await toolbox.get("site");
 */
export class Toolbox {
  /** The later of two with one key comes first. */
  readonly #entries: Entry[];
  readonly #shared: Properties;
  readonly #application = new Map<string, unknown>();
  readonly #requests = new WeakMap<object, Map<string, unknown>>();
  readonly #forgiving = new WeakSet<object>();

  /** `properties` go to every tool. */
  constructor(
    tools: readonly (ToolEntry | ToolClass)[] = [],
    options: { logger?: Logger; properties?: Properties } = {},
  ) {
    if (!Array.isArray(tools)) throw new XmlError("BAD_CALL", "tools must be a list of classes or { tool } entries.");
    this.#entries = [{ tool: XmlTool, scope: "application" } as const, ...tools].map(entryOf).reverse();
    this.#shared = { log: options.logger ?? defaultLogger, catchExceptions: false, ...options.properties };
  }

  /** The tool with this key, or `undefined`. It is a promise while the tool's `init` has yet to settle. */
  get<Tool = unknown>(key: string, context: ToolContext = {}): Tool | Promise<Tool> | undefined {
    const entry = this.#find(key, context);
    if (!entry) return undefined;
    const store = this.#storeOf(entry.scope, context);
    const failedAt = entry.scope === "request" ? undefined : XmlTool.failedAt(store.get(entry.slot));
    if (!store.has(entry.slot) || performance.now() - (failedAt ?? Infinity) > RETRY_MILLISECONDS) {
      const made = this.#make(entry, context);
      store.set(entry.slot, made);
      if (isPromise(made))
        made.then(
          (tool) => store.set(entry.slot, tool),
          () => store.delete(entry.slot),
        );
    }
    return store.get(entry.slot) as Tool;
  }

  /** @internal Whether the tool with this key may use the session. */
  usesSession(key: string, context: ToolContext): boolean {
    const { scope, tool } = this.#find(key, context) ?? {};
    return (
      scope === "session" || (scope === "request" && (tool?.usesSession ?? typeof tool?.prototype.init === "function"))
    );
  }

  /** @internal */
  keys(): string[] {
    return this.#entries.map(({ key }) => key);
  }

  /** @internal Whether the tool with this key, or this tool, has `catchExceptions`. */
  forgives(tool: unknown, key: string | undefined, context: ToolContext): boolean {
    const entry = key === undefined ? undefined : this.#find(key, context);
    return entry ? this.#propertiesOf(entry).catchExceptions === true : this.#forgiving.has(tool as object);
  }

  #find(key: string, context: ToolContext): Entry | undefined {
    return this.#entries.find((entry) => entry.key === key && isAllowedAt(entry, context));
  }

  /** Without a session, a tool of session scope lasts for the request. */
  #storeOf(scope: ToolScope, context: ToolContext): Map<string, unknown> {
    if (scope === "application") return this.#application;
    if (scope === "session" && context.session) return context.session;
    const owner = context.request ?? context;
    const store = this.#requests.get(owner) ?? new Map();
    this.#requests.set(owner, store);
    return store;
  }

  #propertiesOf({ key, properties: own }: Entry): Properties {
    const properties = { key, ...this.#shared, ...own };
    return { ...properties, catchExceptions: new ValueParser(properties).getBoolean("catchExceptions", false) };
  }

  #make(entry: Entry, { request, session }: ToolContext): MaybePromise<unknown> {
    const tool = new entry.tool() as Record<string, unknown>;
    const call = (name: string, argument: unknown): unknown => {
      const method = tool[name];
      return typeof method === "function" ? method.call(tool, argument) : undefined;
    };
    const properties = this.#propertiesOf(entry);
    for (const [name, value] of Object.entries(properties)) setProperty(tool, name, value);
    if (properties.catchExceptions) this.#forgiving.add(tool);
    // A tool that all visitors share is told of none of them.
    const context = entry.scope === "application" ? {} : { request, session };
    return after(call("configure", properties), () => after(call("init", context), () => tool));
  }
}
