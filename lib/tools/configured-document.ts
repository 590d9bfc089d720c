// Finds and reads the document that an XmlTool's properties name.
import { codeOf, XmlError } from "../base/errors.ts";
import type { Chunks } from "../input/chunks.ts";
import { HttpChunks, PLAIN_FETCHER } from "../input/http-chunks.ts";
import type { XmlSource } from "../input/options.ts";
import type { Parser } from "../parse/parser.ts";
import { loadDocument, loadDocumentAsync } from "../tree/document.ts";
import type { XmlElement } from "../tree/element.ts";
import { configuredLocation, fenceOf, RESOURCES, type ResourceFinder } from "./tool-source.ts";
import type { ValueParser } from "./value-parser.ts";

/**
 * Returns the root elements, a function that loads them if loading is asynchronous, or `null` if no document is
 * configured.
 */
export function configuredDocument(
  values: ValueParser,
  parserOf: (source: XmlSource | Chunks) => Parser,
): XmlElement[] | (() => Promise<XmlElement[]>) | null {
  const resource = values.get("resource");
  const given = resource ?? values.get("file") ?? values.get("source") ?? values.get("url");
  if (given === null) return null;
  const fence = fenceOf(values);
  const location = configuredLocation(given, fence);
  const open = (): Parser =>
    parserOf(
      typeof location === "string" ? location : new HttpChunks(location, { ...PLAIN_FETCHER, timeout: fence?.timeout }),
    );
  try {
    return loadDocument(open());
  } catch (error) {
    const code = codeOf(error);
    if (code === "ASYNC_SOURCE") return async () => loadDocumentAsync(open());
    const findResource = values.get(RESOURCES) as ResourceFinder | null;
    const isMissing = code === "NOT_FOUND" || code === "NOT_A_FILE";
    if (!isMissing || !findResource || typeof resource !== "string" || /^file:/i.test(resource)) throw error;
    return async () => {
      const source = await findResource(resource);
      if (source) return loadDocumentAsync(parserOf(source));
      throw new XmlError("NOT_FOUND", `No file or loader has the resource "${resource}". Check its name.`, {}, error);
    };
  }
}
