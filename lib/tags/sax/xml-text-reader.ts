import { codeOf } from "../../base/errors.ts";
import { always } from "../../base/maybe-promise.ts";
import { MODES, type ReaderOptions, type XmlSource } from "../../input/options.ts";
import { Parser } from "../../parse/parser.ts";
import { advanceAsync, type Pull } from "../../parse/pull.ts";
import { warnOfQuery } from "../../records/advice.ts";
import { queryOf, wholeNumber } from "../../records/query.ts";
import { recordPathOf } from "../../records/record-path.ts";
import { RecordStream } from "../../records/record-stream.ts";
import { defineTag } from "../../render/define-tag.ts";
import { LoopNode } from "../../render/loop-node.ts";
import type { PageState, Step } from "../../render/page.ts";
import { repeat } from "../../render/steps.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { AttributeValues, Typed } from "../../render/tag-types.ts";
import { asTraced, type Traced } from "../../render/traced.ts";
import type { XmlElement } from "../../tree/element.ts";
import { bindingsOf, NO_BINDINGS, recordPlan } from "../../tree/plans.ts";
import { replay } from "../../tree/replay.ts";
import { select } from "../../tree/select.ts";
import { checkPath, fenced, fencedFile } from "../origin.ts";
import { selectOf, withSelects } from "./look-back.ts";
import { allNodes, ElementLoop, recordLoop, windowed } from "./loops.ts";

type Option<Name extends keyof ReaderOptions, Type> = { type: Type; description: string } & Typed<ReaderOptions[Name]>;

const attributes = {
  xmlData: { type: "any", traced: true, description: "The source: a path or URL, or any source from code." } as {
    type: "any";
  } & Typed<XmlSource>,
  xmlString: { description: "The XML itself, in place of xmlData." },
  ignoreDTD: { type: "boolean", description: "Leaves the external DTD unread." },
  select: { type: "path", description: "Runs the body for each record that this path selects." },
  id: { variable: true, literal: true, description: "A variable for the current record, or else the current node." },
  offset: { type: "number", description: "How many nodes or records to pass over." },
  limit: { type: "number", description: "The most nodes or records to visit." },
  nodes: { values: ["elements", "all"], description: "With all, the body runs for every node of the cursor." },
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
} as const;

type Site = TagSite<typeof attributes>;
type Values = AttributeValues<typeof attributes>;

function optionsOf(page: PageState, { origin }: Site, values: Values): ReaderOptions {
  const { host } = page;
  if (!host) return values;
  const options = { ...values, readsOnlyGzip: true, onWarning: values.onWarning ?? host.warn.bind(host) };
  if (!origin) return options;
  const baseUrl = asTraced(values.baseUrl);
  return { ...options, baseUrl: (baseUrl.value ?? undefined) && fencedFile(baseUrl.asText(String), host, origin) };
}

function outerRecord(page: PageState, site: Site): XmlElement {
  if (page.loop?.record) return page.loop.record;
  throw site.error("needs xmlData or xmlString, unless it stands inside an XMLTextReader that has select.");
}

function open(page: PageState, site: Site, values: Values): Parser {
  if (!site.has("xmlData") && !site.has("xmlString")) return replay(outerRecord(page, site));
  const { xmlData, xmlString } = values;
  const source = asTraced(xmlString === undefined ? xmlData : { xmlString }) as Traced<XmlSource>;
  if (source.value === undefined || source.value === null)
    throw site.error("has no source: its xmlData or xmlString gave null.");
  return new Parser(fenced(source, page, site.origin), optionsOf(page, site, values));
}

function loopOver(page: PageState, pull: Pull, body: Step): void | Promise<void> {
  const { output } = page;
  const { parser } = pull;
  const advance = (): boolean | Promise<boolean> => advanceAsync(pull, output.flushSoon);
  return always(
    () =>
      output.guard(
        (error) => parser.fail(error),
        () => repeat(page, advance, body),
      ),
    () => parser.close(),
  );
}

/** A select that does not compile here may be meant for an inner reader's variables; if not, its own tag reports it. */
function prepare(stream: RecordStream<XmlElement>, selects: ReadonlySet<string>): void {
  const { onWarning } = stream.parser.document.options;
  warnOfQuery(stream.query, onWarning);
  for (const select of selects) {
    try {
      const path = selectOf(select, stream.tag.tree.bindings);
      stream.prepare(path.needs);
      warnOfQuery(path, onWarning);
    } catch (error) {
      if (codeOf(error) !== "BAD_PATH") throw error;
    }
  }
}

function run(
  page: PageState,
  site: Site,
  values: Values,
  body: Step,
  selects: ReadonlySet<string>,
): void | Promise<void> {
  const node = new LoopNode();
  const offset = wholeNumber("offset", values.offset, 0);
  const limit = wholeNumber("limit", values.limit, Infinity);
  const { select: path, nodes } = values;
  if (path === undefined) {
    const parser = open(page, site, values);
    page.loop = node;
    return loopOver(
      page,
      windowed(nodes === "all" ? allNodes(parser, node) : new ElementLoop(parser, node), offset, limit),
      body,
    );
  }
  if (site.has("xmlData") || site.has("xmlString")) {
    const query = { ...queryOf(path, values), needsAncestors: true };
    const stream = new RecordStream<XmlElement>(open(page, site, values), query);
    prepare(stream, selects);
    page.loop = node;
    return loopOver(page, recordLoop(stream, node), body);
  }
  const outer = outerRecord(page, site);
  const { ancestors, depth } = page.loop as LoopNode;
  const bindings = bindingsOf(values) === NO_BINDINGS ? outer.tree.bindings : bindingsOf(values);
  const found = select(recordPlan(path, bindings), outer, { outermost: true, most: offset + limit }) as XmlElement[];
  let at = offset;
  const advance = (): boolean => {
    const record = found[at++];
    let levels = 0;
    for (let above = record; above && above !== outer && above.parent; above = above.parent) levels++;
    if (record) node.takeRecord(record, depth + levels, ancestors);
    return record !== undefined;
  };
  page.loop = node;
  return repeat(page, advance, body);
}

/**
 * Runs its body for each element of a document, or with `select`, for each record.
 *
 * @example
 * XMLTextReader({ xmlData: "books.xml", select: "book" }, html`<li>${getValue({ select: "title" })}</li>`)
 */
export const XMLTextReader = defineTag({
  name: "XMLTextReader",
  description: "Reads XML, and runs its body for each node or record.",
  attributes,
  check(site) {
    if (site.has("xmlData") && site.has("xmlString")) throw site.error("takes xmlData or xmlString, not both.");
    if (site.has("select") && site.fixed.nodes === "all") throw site.error('takes select or nodes="all", not both.');
    checkPath(site.origin, site.fixed.select, recordPathOf);
  },
  link(site, layout) {
    const [inner, selects] = withSelects(() => site.body(layout));
    const { id } = site.fixed;
    const naming: Step = (page) => {
      page.variables.set(id as string, page.loop?.record ?? page.node);
      return inner(page);
    };
    layout.add(
      site.withValues((page, values) => {
        const outer = page.loop;
        const hidden = id === undefined || outer === undefined ? undefined : page.variables.get(id);
        return always(
          () => run(page, site, values, id === undefined ? inner : naming, selects),
          () => {
            page.loop = outer;
            if (hidden !== undefined) page.variables.set(id as string, hidden);
          },
        );
      }),
    );
  },
});
