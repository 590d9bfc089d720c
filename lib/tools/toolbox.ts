import { XmlError } from "../base/errors.ts";
import { defaultLogger, type Logger } from "../base/logger.ts";
import { after, isPromise, type MaybePromise } from "../base/maybe-promise.ts";
import { suggest } from "../base/nearest.ts";
import type { Properties } from "./safe-config.ts";
import { setProperty } from "./setters.ts";
import { ValueParser } from "./value-parser.ts";
import { XmlTool } from "./xml-tool.ts";

const SCOPES = ["request", "session", "application"] as const;
/**
 * A shared tool whose document failed to load is recreated after this delay. Until then its source is not requested
 * again.
 */
const RETRY_MILLISECONDS = 2000;

/** How long a tool instance lives: for one request, for one visitor's session, or for the whole application. */
export type ToolScope = (typeof SCOPES)[number];

/**
 * A class that a `Toolbox` can instantiate. Instances may define setters, `configure(properties)` and `init(context)`.
 */
export interface ToolClass {
  /** The toolbox calls the constructor without arguments. */
  new (): object;
  /** The key that is used if the entry specifies none. */
  readonly defaultKey?: string;
  /** The scopes in which the tool may be used. Default: all. */
  readonly validScopes?: readonly string[];
  /** The scopes in which the tool must not be used. */
  readonly invalidScopes?: readonly string[];
  /** Whether a request-scoped tool uses the session. Default: `true` if the class has an `init` method. */
  readonly usesSession?: boolean;
}

/** The configuration of one tool in a `Toolbox`. */
export interface ToolEntry {
  /** The class to instantiate. */
  tool: ToolClass;
  /**
   * The name by which pages refer to the tool. Default: the class's `defaultKey`, or its name (`FooBarTool` becomes
   * `fooBar`).
   */
  key?: string;
  /** How long an instance lives. Default `"request"`. */
  scope?: ToolScope;
  /** Makes the tool available only at this path, or under a prefix that ends in `*`. */
  restrictTo?: string;
  /** Passed to the tool's setters, and then to its `configure` method. */
  properties?: Properties;
}

/** The request and session for which a tool is created. The tool's `init` method receives them. */
export interface ToolContext {
  /** The current request. */
  request?: Request;
  /** The visitor's session. */
  session?: Map<string, unknown>;
  /** The path that `restrictTo` is compared with. Default: the path of the request. */
  path?: string;
}

/** Thrown when a tool is configured with an unknown scope, or with one that its class forbids. */
export class InvalidScopeError extends XmlError {
  /** Always `"InvalidScopeError"`. */
  override name = "InvalidScopeError";

  /** Creates an error with the code `INVALID_SCOPE`. */
  constructor(reason: string) {
    super("INVALID_SCOPE", reason);
  }
}

interface Entry extends ToolEntry {
  key: string;
  scope: ToolScope;
  /** Its key in the map that stores a scope's tools. */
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
    throw new InvalidScopeError(`Unknown scope "${scope}". ${suggest(String(scope), SCOPES)}`);
  const allowed = SCOPES.filter(
    (one) => (tool.validScopes?.includes(one) ?? true) && !tool.invalidScopes?.includes(one),
  );
  if (!allowed.includes(scope)) {
    throw new InvalidScopeError(`The tool "${key}" may not have ${scope} scope. It allows: ${allowed.join(", ")}.`);
  }
  if (restrictTo?.slice(0, -1).includes("*")) {
    throw new XmlError("BAD_CALL", `In the restrictTo of "${key}", a "*" may only appear at the end.`);
  }
  return { ...entry, key, scope, restrictTo: restrictTo?.replace(/^\/?/, "/"), slot: `pulltag.tool.${index}.${key}` };
}

function isAllowedAt({ restrictTo }: Entry, { path, request }: ToolContext): boolean {
  if (restrictTo === undefined) return true;
  const at = path ?? (request && new URL(request.url).pathname);
  return restrictTo.endsWith("*") ? Boolean(at?.startsWith(restrictTo.slice(0, -1))) : at === restrictTo;
}

/**
 * Creates tools on first use, and keeps each for the lifetime of its scope. An `XmlTool` with the key `xml` is included
 * by default.
 *
 * @example
 * const toolbox = new Toolbox([{ tool: XmlTool, key: "site", scope: "application", properties: { file: "site.xml" } }]);
 * const site = await toolbox.get("site");
 */
export class Toolbox {
  /** In reverse order, so that a later entry overrides an earlier one with the same key. */
  readonly #entries: Entry[];
  readonly #shared: Properties;
  readonly #application = new Map<string, unknown>();
  readonly #requests = new WeakMap<object, Map<string, unknown>>();
  readonly #catchingTools = new WeakSet<object>();

  /** `options.properties` are passed to every tool, and `options.logger` becomes their `log` property. */
  constructor(
    tools: readonly (ToolEntry | ToolClass)[] = [],
    options: { logger?: Logger; properties?: Properties } = {},
  ) {
    if (!Array.isArray(tools)) throw new XmlError("BAD_CALL", "tools must be a list of classes or { tool } entries.");
    this.#entries = [{ tool: XmlTool, scope: "application" } as const, ...tools].map(entryOf).reverse();
    this.#shared = { log: options.logger ?? defaultLogger, catchExceptions: false, ...options.properties };
  }

  /** Returns the tool with this key, or `undefined`. Returns a promise while the tool's `init` is still pending. */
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
  catchesExceptions(tool: unknown, key: string | undefined, context: ToolContext): boolean {
    const entry = key === undefined ? undefined : this.#find(key, context);
    return entry ? this.#propertiesOf(entry).catchExceptions === true : this.#catchingTools.has(tool as object);
  }

  #find(key: string, context: ToolContext): Entry | undefined {
    return this.#entries.find((entry) => entry.key === key && isAllowedAt(entry, context));
  }

  /** Without a session, a session-scoped tool lasts for the request. */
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
    if (properties.catchExceptions) this.#catchingTools.add(tool);
    // An application-scoped tool is shared by all visitors, so it receives no request or session.
    const context = entry.scope === "application" ? {} : { request, session };
    return after(call("configure", properties), () => after(call("init", context), () => tool));
  }
}
