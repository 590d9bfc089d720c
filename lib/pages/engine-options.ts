import { XmlError } from "../base/errors.ts";
import type { Logger } from "../base/logger.ts";
import { suggest } from "../base/nearest.ts";
import type { TagLibrary } from "../render/tag-types.ts";
import type { ToolClass, ToolEntry } from "../tools/toolbox.ts";
import type { Loader } from "./loaders.ts";

/** Keeps each visitor's session, a live `Map`. A `Map` of them fits as it is. */
export interface SessionStore {
  get(id: string): Map<string, unknown> | undefined | null | Promise<Map<string, unknown> | undefined | null>;
  set(id: string, session: Map<string, unknown>): unknown;
}

export interface CacheOptions {
  /** For how many milliseconds a body is used without asking its host. */
  maxAge: number;
  /** For how many more it is used if the host fails, or sends what cannot be read. Default one day. */
  maxStale?: number;
  /** How many bytes are kept in all. Default 64 MiB. */
  maxBytes?: number;
}

export interface EngineOptions {
  /** The folder under which all files that pages name must lie. Without `loaders`, pages are loaded from it too. */
  root?: string;
  /** Asked in turn for each page, and for an `XmlTool`'s `resource` if there is no such file. */
  loaders?: readonly Loader<string | Uint8Array>[];
  /** By default, warnings and errors go to the console. */
  logger?: Logger;
  tools?: readonly (ToolEntry | ToolClass)[];
  taglibs?: readonly TagLibrary[];
  /** The hosts, each with or without a port, whose URLs pages may read. Default none. */
  allowHosts?: readonly string[];
  /** Keeps the bodies of those URLs. Off by default. */
  cache?: CacheOptions;
  /** Replaces the global `fetch` for those URLs. It must leave redirects to its caller, as `init` asks. */
  fetch?: (url: URL, init: RequestInit) => Promise<Response>;
  /** Other origins whose posts may change files, such as `https://admin.example.org`. */
  origins?: readonly string[];
  /** By default, 10,000 sessions in memory, each for 30 minutes after its last use. */
  sessions?: SessionStore;
  /** How many milliseconds a URL's server may stay silent. Default 30,000. */
  timeout?: number;
  /** The largest form body that is read. Default 1 MiB. */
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

/** @internal These options guard things, so a slip in one must not pass in silence. */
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
