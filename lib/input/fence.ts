import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { ignore } from "../base/maybe-promise.ts";
import { type Chunks, readFailure } from "./chunks.ts";
import { FileChunks } from "./file-chunks.ts";
import { type Fetch, type Fetcher, fetchWithCredentials, HttpChunks } from "./http-chunks.ts";
import { node } from "./platform.ts";
import { parseLocation } from "./source.ts";

const MAX_REDIRECTS = 10;

export class OutsideRootError extends XmlError {
  constructor(readonly fileName: string) {
    super("FORBIDDEN", `"${brief(fileName)}" is outside the root folder, so it is not opened.`);
  }
}

export function isWithin(folder: string, path: string): boolean {
  const { relative, isAbsolute, sep } = node("path");
  const relativePath = relative(folder, path);
  return relativePath !== ".." && !relativePath.startsWith(`..${sep}`) && !isAbsolute(relativePath);
}

/** The real path of a file, which must be under `root` after links are resolved. Errors refer to it as `name`. */
export function realPathUnder(root: string, path: string, name: string): string {
  const { realpathSync } = node("fs");
  try {
    const realRoot = realpathSync.native(root);
    // The path is checked before links are resolved, so that the error does not reveal which files exist outside.
    if (!path.includes("\0") && (isWithin(root, path) || isWithin(realRoot, path))) {
      const real = realpathSync.native(path);
      if (isWithin(realRoot, real)) return real;
    }
  } catch (error) {
    throw readFailure(error, name);
  }
  throw new OutsideRootError(name);
}

/** `Headers` returns one character for each byte. Bytes that are not valid UTF-8 are left as Latin-1. */
function decodeHeader(value: string): string {
  try {
    return decodeURIComponent(value.replace(/[%\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`));
  } catch {
    return value;
  }
}

/** The URL that a `Location` header names. It inherits the user and password of `from` only on the same origin. */
function redirectTarget(location: string, from: URL): URL {
  const target = new URL(decodeHeader(location), from);
  if (target.origin !== from.origin || target.username !== "" || target.password !== "") return target;
  return Object.assign(target, { username: from.username, password: from.password });
}

/** Optional replacements for the global `fetch`, and for requesting a URL again on every read. */
export interface Remote {
  fetch?: Fetch;
  cache?: { open(url: URL, fence: Fence): Chunks };
}

/** Decides what a page may open: files under one folder, and URLs on listed hosts. */
export class Fence implements Fetcher {
  readonly root: string | undefined;

  constructor(
    root: string | undefined,
    private readonly allowHosts: readonly string[] = [],
    readonly timeout?: number,
    private readonly remote: Remote = {},
  ) {
    this.root = root === undefined ? undefined : node("path").resolve(root);
  }

  /** Resolves a name as written, relative to the page's `folder`. If no such file exists, it tries the root. */
  file(name: string, folder = ""): string {
    const { root } = this;
    if (root === undefined) {
      throw new XmlError("FORBIDDEN", `"${brief(name)}" is not opened: pages can read files only if "root" is set.`);
    }
    const { join, isAbsolute } = node("path");
    const candidates = isAbsolute(name) ? [join(root, name), name] : [join(root, name), join(root, folder, name)];
    const [fromRoot, usual] = candidates;
    const exists = (path: string): boolean => isWithin(root, path) && node("fs").existsSync(path);
    return realPathUnder(root, !exists(usual) && exists(fromRoot) ? fromRoot : usual, name);
  }

  open(source: string | URL, folder = ""): Chunks {
    const location = parseLocation(source);
    if (typeof location === "string") return new FileChunks(this.file(location, folder), location);
    this.checkHost(location);
    return this.remote.cache?.open(location, this) ?? new HttpChunks(location, this);
  }

  /** Follows redirects itself, so that each host is checked before it is contacted. `onResponse` sees every hop. */
  async fetch(
    first: URL,
    signal: AbortSignal,
    headers?: Record<string, string>,
    onResponse?: (response: Response) => void,
  ): Promise<Response> {
    let url = first;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      this.checkHost(url);
      const response = await fetchWithCredentials(
        url,
        { signal, redirect: "manual", ...(headers && { headers }) },
        this.remote.fetch,
      );
      onResponse?.(response);
      const next = response.headers.get("location");
      if (next === null || ![301, 302, 303, 307, 308].includes(response.status)) return response;
      await response.body?.cancel().catch(ignore);
      url = redirectTarget(next, url);
    }
    throw new XmlError("HTTP_STATUS", `The server redirected more than ${MAX_REDIRECTS} times.`, {
      source: first.host,
    });
  }

  private checkHost({ protocol, host, hostname, port }: URL): void {
    const names = [host, hostname, `${hostname}:${port || (protocol === "https:" ? 443 : 80)}`];
    const listed = this.allowHosts.some((allowed) => names.includes(allowed.toLowerCase()));
    if (listed && (protocol === "http:" || protocol === "https:")) return;
    const reason = `"${protocol}//${host}" is not contacted: only http and https hosts listed in "allowHosts" are allowed.`;
    throw new XmlError("FORBIDDEN", reason);
  }
}
