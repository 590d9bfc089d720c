import { codeOf, XmlError } from "../base/errors.ts";
import { type Chunks, OneChunk, readFailure } from "../input/chunks.ts";
import { decodeWhole } from "../input/external.ts";
import { realPathUnder } from "../input/fence.ts";
import { FileChunks } from "../input/file-chunks.ts";
import { node } from "../input/platform.ts";
import { pageName } from "./page-names.ts";
import { declaredEncoding } from "./syntax/page-encoding.ts";

/**
 * Supplies pages and tool resources by name. A name is relative to the root, uses `/` as its separator, and never
 * contains `..`. A loader that returns bytes is a `Loader<Uint8Array>`.
 */
export interface Loader<Content extends string | Uint8Array = string> {
  /** Returns the text, or bytes that are decoded like a file, or `null` to try the next loader. */
  load(name: string): Content | null | Promise<Content | null>;
  /** Returns any value that changes when the page changes. Without this method, a page is compiled only once. */
  lastModified?(name: string): unknown;
}

type AnyLoader = Loader<string | Uint8Array>;

/** Maps the `load` function of each `fileLoader` to a function that returns the path for a name. */
const pathFinders = new WeakMap<AnyLoader["load"], (name: string) => string | null>();

function decodePage(bytes: Uint8Array, name: string): string {
  return decodeWhole(bytes, { name, charset: declaredEncoding(bytes) }).text;
}

async function contentOf(loader: AnyLoader, name: string): Promise<string | Uint8Array | null> {
  const content: unknown = (await loader.load(name)) ?? null;
  if (content === null || typeof content === "string" || content instanceof Uint8Array) return content;
  if (content instanceof ArrayBuffer) return new Uint8Array(content);
  throw new XmlError("BAD_CALL", `A loader must return a string, a Uint8Array or null for "${name}".`);
}

/** The same loader, with any bytes decoded as those of a page file are. */
function textLoader(loader: AnyLoader): Loader {
  return {
    async load(name) {
      const content = await contentOf(loader, name);
      return content instanceof Uint8Array ? decodePage(content, name) : content;
    },
    lastModified: (name) => loader.lastModified?.(name),
  };
}

/**
 * A view of the list in which every loader returns text. It is not a copy, because the application may add a loader
 * later.
 */
export function textLoaders(loaders: readonly AnyLoader[]): readonly Loader[] {
  const get = (key: string | symbol): unknown =>
    key !== "length" && Object.hasOwn(loaders, key) ? textLoader(loaders[Number(key)]) : Reflect.get(loaders, key);
  // The target is another array because a proxy may not replace the items of a frozen one.
  return new Proxy<Loader[]>([], { get: (_, key) => get(key), has: (_, key) => key in loaders });
}

/** Opens XML from the first loader that has it. Bytes are left for the parser to decode. */
export async function openResource(loaders: readonly AnyLoader[], resource: string): Promise<Chunks | null> {
  const name = pageName(resource);
  for (const loader of loaders) {
    // A file is opened by its path, so that a DTD beside it is found and the tool's `encoding` applies.
    const path = pathFinders.get(loader.load)?.(name);
    if (path) return new FileChunks(path, name);
    const content = await contentOf(loader, name);
    if (content !== null) return Object.assign(new OneChunk(content), { name });
  }
  return null;
}

/**
 * Creates a loader for the files under a folder. Symbolic links that lead outside the folder are rejected.
 *
 * @example
 * const engine = new Engine({ loaders: [fileLoader("theme"), fileLoader("site")] });
 */
export function fileLoader(folder: string): Loader {
  const root = node("path").resolve(folder);
  const using = <T>(name: string, use: (path: string) => T): T | null => {
    try {
      return use(realPathUnder(root, node("path").join(root, name), name));
    } catch (error) {
      const failure = readFailure(error, name);
      if (failure.code === "NOT_FOUND" || failure.code === "NOT_A_FILE" || codeOf(failure.cause) === "ENAMETOOLONG")
        return null;
      throw failure;
    }
  };
  const load = (name: string): string | null => using(name, (path) => decodePage(node("fs").readFileSync(path), name));
  pathFinders.set(load, (name) => using(name, (path) => (node("fs").statSync(path).isFile() ? path : null)));
  return {
    load,
    lastModified: (name) =>
      using(name, (path) => {
        const { mtimeMs, ctimeMs, size } = node("fs").statSync(path);
        return `${mtimeMs} ${ctimeMs} ${size}`;
      }),
  };
}

/**
 * Creates a loader for an object that maps page names to their text. Later changes to the object are detected.
 *
 * @example
 * const engine = new Engine({ loaders: [memoryLoader({ "index.jsp": "<h1>${title}</h1>" })] });
 */
export function memoryLoader(pages: Readonly<Record<string, string>>): Loader;
/** Creates a loader for an object that maps page names to text or bytes. Bytes are decoded like a file. */
export function memoryLoader(pages: Readonly<Record<string, string | Uint8Array>>): Loader<string | Uint8Array>;
export function memoryLoader(pages: Readonly<Record<string, string | Uint8Array>>): AnyLoader {
  const load = (name: string): string | Uint8Array | null => {
    const key = Object.hasOwn(pages, name) ? name : Object.keys(pages).find((other) => pageName(other) === name);
    return key === undefined ? null : pages[key];
  };
  return { load, lastModified: load };
}
