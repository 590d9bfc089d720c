import { XmlError } from "../base/errors.ts";
import { type Chunks, isChunks, OneChunk } from "./chunks.ts";
import { FileChunks } from "./file-chunks.ts";
import { charsetOf, HttpChunks } from "./http-chunks.ts";
import type { XmlSource } from "./options.ts";
import { browserLocation, node } from "./platform.ts";
import { StreamChunks } from "./stream-chunks.ts";

/** A location as a URL, or as the path of a local file. */
export function parseLocation(location: string | URL): URL | string {
  if (typeof location === "string") {
    if (/^\s*</.test(location)) {
      const reason =
        "A string source must be a path or URL, but this one looks like XML. Pass XML text as { xmlString: text }.";
      throw new XmlError("BAD_CALL", reason);
    }
    if (!/^(?:[a-z][a-z0-9+.-]+:\/\/|file:|data:|blob:)/i.test(location)) return location;
  }
  try {
    const url = new URL(location);
    return url.protocol === "file:" ? node("url").fileURLToPath(url) : url;
  } catch (error) {
    throw error instanceof XmlError ? error : new XmlError("BAD_CALL", `"${location}" is not a valid URL.`, {}, error);
  }
}

/** The path of a source that names a local file. */
export function localPathOf(source: unknown): string | undefined {
  const location = typeof source === "string" || source instanceof URL ? parseLocation(source) : undefined;
  return typeof location === "string" ? location : undefined;
}

function openLocation(source: string | URL): Chunks {
  const location = parseLocation(source);
  if (typeof location !== "string") return new HttpChunks(location);
  const base = browserLocation();
  return base === undefined ? new FileChunks(location) : new HttpChunks(new URL(location, base));
}

function openBlob(blob: Blob): Chunks {
  const chunks = new StreamChunks(blob.stream());
  chunks.name = (blob as File).name ?? "";
  chunks.totalBytes = blob.size;
  chunks.charset = charsetOf(blob.type);
  return chunks;
}

/** Creates the `Chunks` for any kind of source. Nothing is opened until the first chunk is requested. */
export function openSource(source: XmlSource | Chunks): Chunks {
  if (typeof source === "string" || source instanceof URL) return openLocation(source);
  if (isChunks(source)) return source;
  if (source instanceof Uint8Array) return new OneChunk(source);
  if (typeof source === "object" && source !== null) {
    if ("xmlString" in source && typeof source.xmlString === "string") return new OneChunk(source.xmlString);
    if ("getReader" in source || Symbol.asyncIterator in source) return new StreamChunks(source);
    // Detected by their properties, because frameworks have their own Response and Blob classes.
    if ("ok" in source && "headers" in source) return new HttpChunks(source);
    if ("stream" in source && "size" in source) return openBlob(source);
  }
  const kinds = "a path, URL, Uint8Array, Blob, Response, stream, async iterable or { xmlString }";
  const hint = source instanceof Promise ? " This is a promise: await it first." : "";
  throw new XmlError("BAD_CALL", `A source must be ${kinds}.${hint}`);
}
