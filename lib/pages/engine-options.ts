import { XmlError } from "../base/errors.ts";
import type { Logger } from "../base/logger.ts";
import { suggest } from "../base/nearest.ts";
import type { TagLibrary } from "../render/tag-types.ts";
import type { ToolClass, ToolEntry } from "../tools/toolbox.ts";
import type { Loader } from "./loaders.ts";

/** Stores each visitor's session as a live `Map`. A `Map` of sessions implements this interface. */
export interface SessionStore {
  /** Returns the session with this id, or `undefined` or `null` if there is none. */
  get(id: string): Map<string, unknown> | undefined | null | Promise<Map<string, unknown> | undefined | null>;
  /** Stores a session. Called when it is created, and after a page that uses it has rendered. A promise is awaited. */
  set(id: string, session: Map<string, unknown>): unknown;
}

/** Options for caching the URLs that pages read. */
export interface CacheOptions {
  /** How many milliseconds a cached response is used without contacting the server. */
  maxAge: number;
  /** How many more milliseconds it is used if the server fails or sends malformed content. Default one day. */
  maxStale?: number;
  /** The maximum total size of the cache in bytes, including downloads in progress. Default 64 MiB. */
  maxBytes?: number;
}

/** Options for `new Engine()`. */
export interface EngineOptions {
  /** The folder that must contain every file that pages refer to. Without `loaders`, pages are loaded from it too. */
  root?: string;
  /** Tried in order for each page, and for an `XmlTool`'s `resource` if there is no such file. */
  loaders?: readonly Loader<string | Uint8Array>[];
  /** Receives log messages. By default, warnings and errors go to the console. */
  logger?: Logger;
  /** The tools that pages can use, as classes or `{ tool, key, scope, properties }` entries. */
  tools?: readonly (ToolEntry | ToolClass)[];
  /** Custom tag libraries, created with `defineTagLibrary`. */
  taglibs?: readonly TagLibrary[];
  /** The hosts, each with or without a port, whose URLs pages may read. Default none. */
  allowHosts?: readonly string[];
  /** Caches the responses from `allowHosts`. Off by default. */
  cache?: CacheOptions;
  /**
   * Replaces the global `fetch` for the URLs that pages read. It must not follow redirects itself, as `init` specifies.
   */
  fetch?: (url: URL, init: RequestInit) => Promise<Response>;
  /** Other origins whose form submissions may change files, such as `https://admin.example.org`. */
  origins?: readonly string[];
  /**
   * The session store. By default, up to 10,000 sessions are kept in memory, each for 30 minutes after its last use.
   */
  sessions?: SessionStore;
  /** How many milliseconds to wait for data from a URL's server. Default 30,000. */
  timeout?: number;
  /** The maximum size of a form body in bytes. Default 1 MiB. */
  maxFormBytes?: number;
}

const LISTS = ["loaders", "tools", "taglibs", "allowHosts", "origins"];
const NAMES = ["root", "logger", "sessions", "timeout", "maxFormBytes", "cache", "fetch", ...LISTS];
const CACHE_NAMES = ["maxAge", "maxStale", "maxBytes"];

function checkCache(cache: CacheOptions): void {
  for (const [name, value] of Object.entries({ ...cache, maxAge: cache?.maxAge ?? NaN })) {
    if (!CACHE_NAMES.includes(name))
      throw new XmlError("BAD_CALL", `cache has no option "${name}". ${suggest(name, CACHE_NAMES)}`);
    if (value !== undefined && !(typeof value === "number" && value >= 0))
      throw new XmlError("BAD_CALL", `cache.${name} must be a number, 0 or more, as in { maxAge: 60_000 }.`);
  }
}

/** @internal These options affect security, so a typo in one is an error. */
export function checkEngineOptions(options: EngineOptions): void {
  if (options.cache !== undefined) checkCache(options.cache);
  if (options.fetch !== undefined && typeof options.fetch !== "function")
    throw new XmlError("BAD_CALL", "fetch must be a function.");
  for (const [name, value] of Object.entries(options)) {
    if (!NAMES.includes(name))
      throw new XmlError("BAD_CALL", `An Engine has no option "${name}". ${suggest(name, NAMES)}`);
    if (LISTS.includes(name) && value !== undefined && !Array.isArray(value))
      throw new XmlError("BAD_CALL", `${name} must be a list.`);
  }
}
