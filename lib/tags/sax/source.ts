// What `XMLTextReader` and `transform` share: checking and opening a source.
import type { ReaderOptions, XmlSource } from "../../input/options.ts";
import { Parser } from "../../parse/parser.ts";
import type { PageState } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { AttributeValues } from "../../render/tag-types.ts";
import { asTraced, type Traced } from "../../render/traced.ts";
import type { XmlElement } from "../../tree/element.ts";
import { fenced, fencedFile } from "../origin.ts";
import { requireHeld } from "./look-back.ts";
import type { READER_ATTRIBUTES, SOURCE_ATTRIBUTES } from "./shared-attributes.ts";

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
