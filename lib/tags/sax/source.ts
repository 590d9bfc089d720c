// What `XMLTextReader` and `transform` share: checking and opening a source.
import { after, always, type MaybePromise } from "../../base/maybe-promise.ts";
import type { ReaderOptions, XmlSource } from "../../input/options.ts";
import { Parser } from "../../parse/parser.ts";
import type { PageState } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { AttributeValues } from "../../render/tag-types.ts";
import { XmlElement } from "../../tree/element.ts";
import { bindingsOf, NO_BINDINGS, seeingTree } from "../../tree/plans.ts";
import { optionalHostOf } from "../host.ts";
import { fenced, fencedFile } from "../origin.ts";
import { asTraced, type Traced } from "../tracer.ts";
import { requireHeld } from "./look-back.ts";
import type { RecordNode } from "./record-node.ts";
import type { READER_ATTRIBUTES, SOURCE_ATTRIBUTES } from "./shared-attributes.ts";
import type { Recovery } from "./source-errors.ts";
import { SourcePaths } from "./source-paths.ts";

type Site = Pick<TagSite, "error" | "origin" | "given">;
type Values = AttributeValues<typeof SOURCE_ATTRIBUTES & typeof READER_ATTRIBUTES>;

/** Each may be an open file, and a process may be allowed as few as 256. */
const MAX_OPEN_SOURCES = 64;

export const hasSource = ({ given }: Site): boolean => given.xmlData !== undefined || given.xmlString !== undefined;

export function checkSource(site: Site): void {
  if (site.given.xmlData !== undefined && site.given.xmlString !== undefined)
    throw site.error("accepts xmlData or xmlString, not both.");
}

function readerOptionsForTag(page: PageState, { origin }: Site, values: Values): ReaderOptions {
  const host = optionalHostOf(page);
  if (!host) return values;
  const options = { ...values, readsOnlyGzip: true, onWarning: values.onWarning ?? host.warn.bind(host) };
  if (!origin) return options;
  const baseUrl = asTraced(values.baseUrl);
  return { ...options, baseUrl: (baseUrl.value ?? undefined) && fencedFile(baseUrl.asText(String), host, origin) };
}

/** Whether the source is known, before any render, not to be an element in memory. */
export const isStreamed = ({ given: { xmlString }, fixed: { xmlData } }: Site & { fixed: Values }): boolean =>
  xmlString !== undefined || (xmlData !== undefined && !(xmlData instanceof XmlElement));

/** Returns the node of the enclosing record, which a tag without a source reads. */
export function outerRecord({ loop }: PageState, site: Site): RecordNode & { record: XmlElement } {
  if (loop) requireHeld(loop, site);
  if (loop?.load().record) return loop as RecordNode & { record: XmlElement };
  throw site.error("needs xmlData or xmlString, unless it is inside an XMLTextReader that has select.");
}

function openParser(page: PageState, site: Site, values: Values): Parser {
  const { xmlData, xmlString } = values;
  const source = asTraced(xmlString === undefined ? xmlData : { xmlString }) as Traced<XmlSource>;
  if (source.value === undefined || source.value === null)
    throw site.error("has no source: its xmlData or xmlString is null or undefined.");
  return new Parser(fenced(source, page, site.origin), readerOptionsForTag(page, site, values));
}

/** How a tag reads each kind of source. */
interface Readers {
  stream(parser: Parser): MaybePromise<void>;
  element(element: XmlElement, paths: SourcePaths): MaybePromise<void>;
}

/** Opens the tag's source, and closes it when it has been read or the render is canceled. */
export function withSource(
  page: PageState,
  site: Site,
  values: Values,
  recover: Recovery | undefined,
  read: Readers,
): MaybePromise<void> {
  // `errorId` does not catch this. If it did, a document that includes itself twice would be read 2^64 times.
  if (page.openSources >= MAX_OPEN_SOURCES) {
    const reason = `is inside ${MAX_OPEN_SOURCES} other tags that read a source. Check for a document that includes itself.`;
    throw site.error(reason, "LIMIT");
  }
  const { value: element } = asTraced(values.xmlData);
  if (element instanceof XmlElement) {
    const own = bindingsOf(values);
    const bindings = seeingTree(own === NO_BINDINGS ? element.tree.bindings : own);
    const host = optionalHostOf(page);
    const paths = new SourcePaths(bindings, values.onWarning ?? host?.warn.bind(host));
    page.openSources++;
    return always(
      () => after(read.element(element, paths), () => paths.warn()),
      () => void page.openSources--,
    );
  }
  let parser: Parser;
  try {
    parser = openParser(page, site, values);
  } catch (error) {
    if (!recover) throw error;
    return void recover(error);
  }
  page.openSources++;
  return always(
    () =>
      page.output.guard(
        (error) => parser.fail(error),
        () => read.stream(parser),
      ),
    () => {
      page.openSources--;
      parser.close();
    },
  );
}
