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

export const SOURCE = {
  xmlData: { type: "any", traced: true, description: "The source: a path or URL, or any source from code." } as {
    type: "any";
  } & Typed<XmlSource>,
  xmlString: { description: "The XML itself, in place of xmlData." },
  ignoreDTD: { type: "boolean", description: "Leaves the external DTD unread." },
} as const;

export const READING = {
  mode: { values: MODES, description: "How strictly to read." },
  encoding: { description: "Overrides the detected encoding." },
  member: { description: "In an archive, the file to read. Under an Engine only gzip is read." },
  xmlns: { type: "boolean", description: "With false, namespaces are not processed." },
  fastPath: { type: "boolean", description: "With false, every node comes from saxes." },
  baseUrl: { type: "any", traced: true, description: "Where a string or stream counts as lying." } as Option<
    "baseUrl",
    "any"
  >,
  namespaces: { type: "any", description: "Prefixes for paths." } as Option<"namespaces", "any">,
  variables: { type: "any", description: "Values for variables in paths." } as Option<"variables", "any">,
  limits: { type: "any", description: "Changes the reader's limits." } as Option<"limits", "any">,
  signal: { type: "any", description: "Aborts the reading." } as Option<"signal", "any">,
  onWarning: { type: "callback", description: "Gets each warning." } as Option<"onWarning", "callback">,
  onProgress: { type: "callback", description: "Is told of each chunk." } as Option<"onProgress", "callback">,
  resolveEntity: { type: "callback", description: "Supplies external entities." } as Option<
    "resolveEntity",
    "callback"
  >,
  errorId: {
    variable: true,
    literal: true,
    description: "A variable for an error of the source, or else null. The error then ends only this tag.",
  },
} as const;

type Site = Pick<TagSite, "error" | "origin" | "given">;
type Values = AttributeValues<typeof SOURCE & typeof READING>;

export const hasSource = ({ given }: Site): boolean => given.xmlData !== undefined || given.xmlString !== undefined;

export function checkSource(site: Site): void {
  if (site.given.xmlData !== undefined && site.given.xmlString !== undefined)
    throw site.error("takes xmlData or xmlString, not both.");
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
  throw site.error("needs xmlData or xmlString, unless it stands inside an XMLTextReader that has select.");
}

export function openParser(page: PageState, site: Site, values: Values): Parser {
  const { xmlData, xmlString } = values;
  const source = asTraced(xmlString === undefined ? xmlData : { xmlString }) as Traced<XmlSource>;
  if (source.value === undefined || source.value === null)
    throw site.error("has no source: its xmlData or xmlString gave null.");
  return new Parser(fenced(source, page, site.origin), readerOptionsForTag(page, site, values));
}
