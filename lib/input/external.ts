import { XmlError } from "../base/errors.ts";
import { placeIn } from "../base/excerpt.ts";
import type { Container } from "./chunks.ts";
import { BAD_BYTES_PATTERN, badBytesReason, decoderFor, normalizeLineEnds } from "./decoder.ts";
import { chooseEncoding, type Detected, type Hints } from "./detect-encoding.ts";
import { realPathUnder } from "./fence.ts";
import type { ReaderOptions } from "./options.ts";
import { node, optional } from "./platform.ts";
import { parseLocation } from "./source.ts";

/** Decodes a complete byte array. Line endings are not normalized. */
export function decodeWhole(bytes: Uint8Array, hints: Hints): Detected & { text: string } {
  const detected = chooseEncoding(bytes, hints);
  const decoder = decoderFor(detected.encoding);
  const text = decoder.decode(bytes.subarray(detected.skip), true);
  if (!decoder.damaged) return { ...detected, text };
  const place = placeIn(text, text.search(BAD_BYTES_PATTERN), hints.name);
  throw new XmlError("BAD_BYTES", badBytesReason(detected.encoding), place);
}

/** A path or URL as a URL, to resolve system identifiers against. */
export function baseUrlOf(place: string | URL | undefined): string | undefined {
  if (place === undefined) return undefined;
  const location = parseLocation(place);
  if (typeof location !== "string") return location.href;
  if (!optional("fs")) return undefined;
  const isFolder = node("fs").existsSync(location) && node("fs").statSync(location).isDirectory();
  return node("url").pathToFileURL(isFolder ? `${location}/` : location).href;
}

function readBesideDocument(url: string | undefined, documentUrl: string | undefined): Uint8Array | null {
  if (!url?.startsWith("file:") || !documentUrl?.startsWith("file:")) return null;
  try {
    const { fileURLToPath } = node("url");
    const path = realPathUnder(fileURLToPath(new URL(".", documentUrl)), fileURLToPath(url), url);
    return /\.(dtd|ent|mod)$/i.test(path) && node("fs").statSync(path).isFile() ? node("fs").readFileSync(path) : null;
  } catch {
    // The file is missing, unreadable or outside the folder. The caller reports it as unavailable.
    return null;
  }
}

/** A member has the URL of its archive, so a URL under the archive's folder is a path relative to the member. */
function readBesideMember(
  url: string | undefined,
  documentUrl: string | undefined,
  container: Container,
): Uint8Array | undefined {
  const folder = documentUrl?.startsWith("file:") ? new URL(".", documentUrl).href : undefined;
  if (!url || !folder || !url.startsWith(folder) || !/\.(dtd|ent|mod)$/i.test(url)) return undefined;
  try {
    return container.readSibling(decodeURIComponent(url.slice(folder.length)));
  } catch (error) {
    if (error instanceof URIError) return undefined;
    throw error;
  }
}

export interface ExternalText {
  text: string;
  url: string | undefined;
}

/** Reads an external DTD or entity if it is available locally. It never makes a network request. */
export function readExternal(
  { systemId, baseUrl }: { systemId: string; baseUrl: string | undefined },
  documentUrl: string | undefined,
  { resolveEntity }: ReaderOptions,
  container: Container | undefined,
): ExternalText | undefined {
  const url = URL.canParse(systemId, baseUrl) ? new URL(systemId, baseUrl).href : undefined;
  const bytes = resolveEntity
    ? resolveEntity(systemId, baseUrl)
    : ((container && readBesideMember(url, documentUrl, container)) ?? readBesideDocument(url, documentUrl));
  if (bytes === null || bytes === undefined) return undefined;
  if (!(bytes instanceof Uint8Array)) {
    throw new XmlError("BAD_CALL", "resolveEntity must return a Uint8Array or null, and must not be async.");
  }
  return { text: normalizeLineEnds(decodeWhole(bytes, { name: systemId }).text), url };
}
