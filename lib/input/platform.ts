// The only way to Node's own modules for code that also runs in browsers and edge runtimes. Nothing is
// imported, so a bundler has nothing to resolve, and a module is loaded only when it is used.
import { XmlError } from "../base/errors.ts";

interface Modules {
  buffer: typeof import("node:buffer");
  crypto: typeof import("node:crypto");
  fs: typeof import("node:fs");
  net: typeof import("node:net");
  path: typeof import("node:path");
  url: typeof import("node:url");
  util: typeof import("node:util");
  v8: typeof import("node:v8");
  zlib: typeof import("node:zlib");
}

const loaded: Partial<Modules> = {};

/** One of Node's modules, or `undefined` where the runtime lacks it. */
export function optional<Name extends keyof Modules>(name: Name): Modules[Name] | undefined {
  loaded[name] ??= globalThis.process?.getBuiltinModule?.(`node:${name}`) as Modules[Name] | undefined;
  return loaded[name];
}

/** One of Node's modules that files cannot be used without. */
export function node<Name extends keyof Modules>(name: Name): Modules[Name] {
  const found = optional(name);
  if (found) return found;
  throw new XmlError("BAD_CALL", "This runtime has no files. Pass a URL, a Response, a stream or { xmlString }.");
}

/** The address of the browser page or worker that this runs in, if it is one. */
export function browserLocation(): string | undefined {
  return optional("fs") ? undefined : globalThis.location?.href;
}
