import { codeOf } from "../base/errors.ts";
import { readFailure } from "../input/chunks.ts";
import { decodeWhole } from "../input/external.ts";
import { realPathUnder } from "../input/fence.ts";
import { node } from "../input/platform.ts";
import { pageName } from "./page-names.ts";

/** Supplies pages by name. A name is from the root, with `/` between its parts, and never holds `..`. */
export interface Loader {
  /** The text, or `null` to pass to the next loader. */
  load(name: string): string | null | Promise<string | null>;
  /** Anything that changes when the page does. Without it, a page is compiled once. */
  lastModified?(name: string): unknown;
}

/** The encoding that a page's directive names. */
function declaredEncoding(bytes: Buffer): string | undefined {
  const directive = /<%@\s*page\b.*?%>/s.exec(bytes.toString("latin1", 0, 2048))?.[0] ?? "";
  return (/pageEncoding\s*=\s*["']([\w.-]+)/.exec(directive) ?? /charset=([\w.-]+)/.exec(directive))?.[1];
}

/** Loads the files under a folder. Links that lead out of it are refused. */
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
  return {
    load: (name) =>
      using(name, (path) => {
        const bytes = node("fs").readFileSync(path);
        return decodeWhole(bytes, { name, charset: declaredEncoding(bytes) }).text;
      }),
    lastModified: (name) =>
      using(name, (path) => {
        const { mtimeMs, ctimeMs, size } = node("fs").statSync(path);
        return `${mtimeMs} ${ctimeMs} ${size}`;
      }),
  };
}

/** Loads pages from an object of names and texts. It notices when that object changes. */
export function memoryLoader(pages: Readonly<Record<string, string>>): Loader {
  const load = (name: string): string | null => {
    const key = Object.hasOwn(pages, name) ? name : Object.keys(pages).find((other) => pageName(other) === name);
    return key === undefined ? null : pages[key];
  };
  return { load, lastModified: load };
}
