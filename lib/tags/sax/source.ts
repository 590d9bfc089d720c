// What `XMLTextReader` and `transform` share: the attributes that name a source, and opening it.
import { MODES, type ReaderOptions, type XmlSource } from "../../input/options.ts";
import { Parser } from "../../parse/parser.ts";
import type { PageState } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { AttributeValues, Typed } from "../../render/tag-types.ts";
import { asTraced, type Traced } from "../../render/traced.ts";
import type { XmlElement } from "../../tree/element.ts";
import { fenced, fencedFile } from "../origin.ts";
import { requireHeld } from "./look-back.ts";

type Option<Name extends keyof ReaderOptions, Type> = { type: Type; description: string } & Typed<ReaderOptions[Name]>;

export const SOURCE_ATTRIBUTES = {
  /** The XML source: a file path or URL. Code can also pass any other source that XmlReader accepts. */
  xmlData: {
    type: "any",
    traced: true,
    description: "The XML source: a file path or URL. Code can also pass any other source that XmlReader accepts.",
  } as {
    type: "any";
  } & Typed<XmlSource>,
  /** The XML as a string. Use either this or xmlData. */
  xmlString: { description: "The XML as a string. Use either this or xmlData." },
  /** If true, the external DTD is not read. */
  ignoreDTD: { type: "boolean", description: "If true, the external DTD is not read." },
} as const;

export const READER_ATTRIBUTES = {
  /** The parsing mode, which determines how malformed input is handled. */
  mode: { values: MODES, description: "The parsing mode, which determines how malformed input is handled." },
  /** Overrides the detected encoding. */
  encoding: { description: "Overrides the detected encoding." },
  /** The file to read from an archive. With an Engine, gzip is the only supported compression format. */
  member: {
    description: "The file to read from an archive. With an Engine, gzip is the only supported compression format.",
  },
  /** If false, namespaces are not processed. */
  xmlns: { type: "boolean", description: "If false, namespaces are not processed." },
  /** If false, the fast path is disabled and saxes parses every node. */
  fastPath: { type: "boolean", description: "If false, the fast path is disabled and saxes parses every node." },
  /** For a string or stream, the location against which a relative DTD is resolved. */
  baseUrl: {
    type: "any",
    traced: true,
    description: "For a string or stream, the location against which a relative DTD is resolved.",
  } as Option<"baseUrl", "any">,
  /** Maps the prefixes that are used in paths to namespace URIs. */
  namespaces: { type: "any", description: "Maps the prefixes that are used in paths to namespace URIs." } as Option<
    "namespaces",
    "any"
  >,
  /** Values for variables in paths. */
  variables: { type: "any", description: "Values for variables in paths." } as Option<"variables", "any">,
  /** Overrides the reader's limits. */
  limits: { type: "any", description: "Overrides the reader's limits." } as Option<"limits", "any">,
  /** An AbortSignal that cancels the read. */
  signal: { type: "any", description: "An AbortSignal that cancels the read." } as Option<"signal", "any">,
  /** Called with each warning. */
  onWarning: { type: "callback", description: "Called with each warning." } as Option<"onWarning", "callback">,
  /** Called after each chunk of input, to report progress. */
  onProgress: { type: "callback", description: "Called after each chunk of input, to report progress." } as Option<
    "onProgress",
    "callback"
  >,
  /** Called to supply the content of an external entity. */
  resolveEntity: { type: "callback", description: "Called to supply the content of an external entity." } as Option<
    "resolveEntity",
    "callback"
  >,
  /**
   * The name of a variable that receives an error in the source, or null. If set, such an error ends only this tag.
   */
  errorId: {
    variable: true,
    literal: true,
    description:
      "The name of a variable that receives an error in the source, or null. If set, such an error ends only this tag.",
  },
} as const;

type Site = Pick<TagSite, "error" | "origin" | "given">;
type Values = AttributeValues<typeof SOURCE_ATTRIBUTES & typeof READER_ATTRIBUTES>;

export const hasSource = ({ given }: Site): boolean => given.xmlData !== undefined || given.xmlString !== undefined;

export function checkSource(site: Site): void {
  if (site.given.xmlData !== undefined && site.given.xmlString !== undefined)
    throw site.error("accepts xmlData or xmlString, not both.");
}

function readerOptionsForTag(page: PageState, { origin }: Site, values: Values): ReaderOptions {
  const { host } = page;
  if (!host) return values;
  const options = { ...values, readsOnlyGzip: true, onWarning: values.onWarning ?? host.warn.bind(host) };
  if (!origin) return options;
  const baseUrl = asTraced(values.baseUrl);
  return { ...options, baseUrl: (baseUrl.value ?? undefined) && fencedFile(baseUrl.asText(String), host, origin) };
}

/** Returns the enclosing record, which a tag without a source reads. */
export function outerRecord({ loop }: PageState, site: Site): XmlElement {
  if (loop) requireHeld(loop, site);
  if (loop?.record) return loop.record;
  throw site.error("needs xmlData or xmlString, unless it is inside an XMLTextReader that has select.");
}

export function openParser(page: PageState, site: Site, values: Values): Parser {
  const { xmlData, xmlString } = values;
  const source = asTraced(xmlString === undefined ? xmlData : { xmlString }) as Traced<XmlSource>;
  if (source.value === undefined || source.value === null)
    throw site.error("has no source: its xmlData or xmlString is null or undefined.");
  return new Parser(fenced(source, page, site.origin), readerOptionsForTag(page, site, values));
}
