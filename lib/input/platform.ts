// The only access to Node's built-in modules for code that also runs in browsers and edge runtimes. Nothing is
// imported, so a bundler has nothing to resolve, and a module is loaded only when it is used.
import { XmlError } from "../base/errors.ts";

interface Modules {
  buffer: typeof import("node:buffer");
  crypto: typeof import("node:crypto");
  fs: typeof import("node:fs");
  net: typeof import("node:net");
  os: typeof import("node:os");
  path: typeof import("node:path");
  url: typeof import("node:url");
  util: typeof import("node:util");
  zlib: typeof import("node:zlib");
}

const loaded: Partial<Modules> = {};

/** One of Node's modules, or `undefined` where the runtime lacks it. */
export function optional<Name extends keyof Modules>(name: Name): Modules[Name] | undefined {
  loaded[name] ??= globalThis.process?.getBuiltinModule?.(`node:${name}`) as Modules[Name] | undefined;
  return loaded[name];
}

/** One of Node's modules that is required for file access. Throws if the runtime lacks it. */
export function node<Name extends keyof Modules>(name: Name): Modules[Name] {
  const found = optional(name);
  if (found) return found;
  throw new XmlError("BAD_CALL", "This runtime has no file system. Pass a URL, a Response, a stream or { xmlString }.");
}

/** The URL of the current browser page or worker, or `undefined` outside a browser. */
export function browserLocation(): string | undefined {
  return optional("fs") ? undefined : globalThis.location?.href;
}
