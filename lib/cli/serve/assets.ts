import { createReadStream, readdirSync, realpathSync, statSync } from "node:fs";
import { extname, join, relative, sep } from "node:path";
import { Readable } from "node:stream";
import { realPathUnder } from "../../input/fence.ts";
import { publicSteps } from "../../pages/http/route.ts";
import { redirectToFolder, SAFE_HEADERS } from "../../pages/http/status.ts";

/** Only these file types are served. A blocklist would miss `data.xml.bak` and `page.jsp~`. */
const TYPES: Record<string, string | undefined> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".mjs": "text/javascript; charset=utf-8",
  ".txt": "text/plain; charset=utf-8",
  ".json": "application/json",
  ".webmanifest": "application/manifest+json",
  ".pdf": "application/pdf",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".webp": "image/webp",
  ".avif": "image/avif",
  ".ico": "image/x-icon",
  ".woff": "font/woff",
  ".woff2": "font/woff2",
  ".ttf": "font/ttf",
  ".mp3": "audio/mpeg",
  ".mp4": "video/mp4",
  ".webm": "video/webm",
};

/** The real path for a URL path, if both the path and its symbolic link target are public. */
function publicPath(root: string, pathname: string): string | undefined {
  const steps = publicSteps(pathname);
  if (steps?.includes("node_modules")) return undefined;
  try {
    const path = steps && realPathUnder(root, join(root, ...steps), pathname);
    const realSteps = path && relative(realpathSync.native(root), path).split(sep);
    return realSteps && publicSteps(realSteps.map(encodeURIComponent).join("/")) ? path : undefined;
  } catch {
    return undefined;
  }
}

export function assetAt(root: string, pathname: string, { method, headers: asked }: Request): Response | undefined {
  const path = publicPath(root, pathname.endsWith("/") ? `${pathname}index.html` : pathname);
  const type = path && TYPES[extname(path).toLowerCase()];
  const status = type ? statSync(path) : undefined;
  if (!path || !type || !status?.isFile()) return undefined;
  const etag = `W/"${status.size}-${status.mtimeMs}"`;
  const headers = { ...SAFE_HEADERS, "content-type": type, "cache-control": "no-cache", etag };
  if (asked.get("if-none-match") === etag) return new Response(null, { status: 304, headers });
  const body = method === "HEAD" ? null : (Readable.toWeb(createReadStream(path)) as ReadableStream);
  return new Response(body, { headers: { ...headers, "content-length": String(status.size) } });
}

export function folderRedirect(root: string, pathname: string): Response | undefined {
  const path = publicPath(root, pathname);
  return path && statSync(path).isDirectory() ? redirectToFolder(pathname) : undefined;
}

/** The pages and folders in a folder, the latter with a `/`. */
export function pagesAt(root: string, pathname: string): string[] | undefined {
  const path = pathname.endsWith("/") ? publicPath(root, pathname) : undefined;
  if (!path || !statSync(path).isDirectory()) return undefined;
  return readdirSync(path, { withFileTypes: true })
    .filter((entry) => publicSteps(encodeURIComponent(entry.name)) && entry.name !== "node_modules")
    .flatMap((entry) => (entry.isDirectory() ? `${entry.name}/` : /\.(jsp|html)$/.test(entry.name) ? entry.name : []))
    .sort();
}
