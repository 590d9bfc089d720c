import { after, always, attempt, type MaybePromise } from "../../base/maybe-promise.ts";
import type { Parser } from "../../parse/parser.ts";
import { advanceAsync, type Pull } from "../../parse/pull.ts";
import type { Bindings } from "../../path/subject.ts";
import { warnOfQuery } from "../../records/advice.ts";
import type { Fields } from "../../records/field-types.ts";
import { queryOf, wholeNumber } from "../../records/query.ts";
import { recordPathOf } from "../../records/record-path.ts";
import { RecordStream } from "../../records/record-stream.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { Content, Fragment } from "../../render/fragment.ts";
import { LoopNode } from "../../render/loop-node.ts";
import type { PageState, Step } from "../../render/page.ts";
import { repeat } from "../../render/steps.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { AttributeValues, TagDescription } from "../../render/tag-types.ts";
import type { XmlElement } from "../../tree/element.ts";
import { matcherBefore } from "../../tree/match-within.ts";
import { bindingsOf, recordPlan } from "../../tree/plans.ts";
import { replay } from "../../tree/replay.ts";
import { select, walk } from "../../tree/select.ts";
import { checkPath } from "../origin.ts";
import { announce, announceContent, type Read, withReads } from "./look-back.ts";
import { allNodes, ElementLoop, recordLoop, windowed } from "./loops.ts";
import { RecordNode } from "./record-node.ts";
import type { BodyFor, WithFields } from "./row-types.ts";
import { FIELDS_ATTRIBUTE, READER_ATTRIBUTES, SOURCE_ATTRIBUTES } from "./shared-attributes.ts";
import { checkSource, hasSource, isStreamed, outerRecord, withSource } from "./source.ts";
import { type Recovery, recoveryFor } from "./source-errors.ts";
import { SourcePaths } from "./source-paths.ts";
import { bodyOf } from "./typed-body.ts";

const OWN_ATTRIBUTES = {
  /** Runs the body for each record that this path selects. */
  select: { type: "path", description: "Runs the body for each record that this path selects." },
  /** The values to read from each record, as in `records`. A function in the body then gets them as a typed row. */
  fields: FIELDS_ATTRIBUTE,
  /** The name of a variable that receives the current row or record, or the current node if there is no select. */
  id: {
    variable: true,
    literal: true,
    description:
      "The name of a variable that receives the current row or record, or the current node if there is no select.",
  },
  /** The number of nodes or records to skip. */
  offset: { type: "number", description: "The number of nodes or records to skip." },
  /** The maximum number of nodes or records to visit. */
  limit: { type: "number", description: "The maximum number of nodes or records to visit." },
  /** With all, the body runs for every node that XmlReader reports, including end tags and comments. */
  nodes: {
    values: ["elements", "all"],
    description: "With all, the body runs for every node that XmlReader reports, including end tags and comments.",
  },
} as const;

const attributes: typeof SOURCE_ATTRIBUTES & typeof OWN_ATTRIBUTES & typeof READER_ATTRIBUTES = {
  ...SOURCE_ATTRIBUTES,
  ...OWN_ATTRIBUTES,
  ...READER_ATTRIBUTES,
};

type Site = TagSite<typeof attributes>;
type Values = AttributeValues<typeof attributes>;
/** The element in memory in which records are found. */
type Outer = Pick<RecordNode, "record" | "paths" | "depth" | "ancestors">;

/** One run of the tag. */
class Loop {
  private readonly offset: number;
  private readonly limit: number;
  private readonly recover: Recovery | undefined;

  constructor(
    private readonly page: PageState,
    private readonly site: Site,
    private readonly values: Values,
    private readonly body: Step,
  ) {
    this.offset = wholeNumber("offset", values.offset, 0);
    this.limit = wholeNumber("limit", values.limit, Infinity);
    this.recover = recoveryFor(page, values.errorId);
    if (site.has("fields") && (values.fields === undefined || values.select === undefined))
      throw site.error("has fields, but their value or that of select is null or undefined.");
  }

  run(reads: ReadonlySet<Read>): MaybePromise<void> {
    const { page, site, values, offset, limit } = this;
    const path = values.select;
    const selection = { outermost: true, limit: offset + limit };
    if (hasSource(site)) {
      return withSource(page, site, values, this.recover, {
        stream: (parser) => (path === undefined ? this.overNodes(parser) : this.overStream(parser, path, reads)),
        element: (element, paths) => {
          if (path === undefined) return this.overReplay(replay(element, [element]));
          const found: XmlElement[] = [];
          walk(matcherBefore(recordPlan(path, paths.bindings), element), [element], found, selection);
          return this.overElements(found, { record: element, paths, depth: 0, ancestors: [] }, paths.bindings);
        },
      });
    }
    const outer = outerRecord(page, site);
    if (path === undefined) return this.overReplay(replay(outer.record));
    const bindings = outer.paths.bindingsWith(bindingsOf(values));
    return this.overElements(
      select(recordPlan(path, bindings), outer.record, selection) as XmlElement[],
      outer,
      bindings,
    );
  }

  private over(pull: Pull, node: LoopNode): MaybePromise<void> {
    const { page, recover } = this;
    const advance = (): boolean | Promise<boolean> => advanceAsync(pull, page.output.flushSoon);
    page.loop = node;
    return repeat(page, recover ? () => attempt(advance, recover) : advance, this.body);
  }

  private overNodes(parser: Parser): MaybePromise<void> {
    const node = new LoopNode();
    const pull = this.values.nodes === "all" ? allNodes(parser, node) : new ElementLoop(parser, node);
    return this.over(windowed(pull, this.offset, this.limit), node);
  }

  private overReplay(parser: Parser): MaybePromise<void> {
    return always(
      () => this.overNodes(parser),
      () => parser.close(),
    );
  }

  private overStream(parser: Parser, path: string, reads: ReadonlySet<Read>): MaybePromise<void> {
    const { onWarning } = parser.document.options;
    const query = { ...queryOf(path, this.values), needsAncestors: true, keepsElements: true, isOneOfMany: true };
    const stream = new RecordStream(parser, query);
    const paths = new SourcePaths(stream.tag.tree.bindings, onWarning, stream.surroundings);
    warnOfQuery(query, onWarning);
    paths.prepare(reads, stream);
    const node = new RecordNode(paths, "reader");
    return after(this.over(recordLoop(stream, node), node), () => {
      paths.warnOfFields(query.fields ?? [], { names: query.namesInRecords, isInStreamingRule: false });
      paths.warn();
    });
  }

  private overElements(found: XmlElement[], outer: Outer, bindings: Bindings): MaybePromise<void> {
    const { page, values } = this;
    const node = new RecordNode(outer.paths, "reader");
    const rows = values.fields && outer.paths.rowsOf(values.fields, bindings);
    let at = this.offset;
    const advance = (): boolean => {
      const record = found[at++];
      if (!record) return false;
      let { depth } = outer;
      for (let above = record; above !== outer.record && above.parent; above = above.parent) depth++;
      node.takeRecord(record, depth, outer.ancestors);
      if (rows) node.readRow(rows);
      return true;
    };
    page.loop = node;
    return repeat(page, advance, this.body);
  }
}

interface Reader {
  <const F extends Fields | undefined>(
    given?: WithFields<typeof attributes, F> | Content,
    ...body: BodyFor<F>[]
  ): Fragment;
  /** The definition from which the tag was created. */
  readonly definition: TagDescription<typeof attributes>;
}

/**
 * Reads XML and runs its body for each element or, with `select`, for each record. Inside another `XMLTextReader` that
 * has `select`, omit the source to read the current record.
 *
 * @example
 * XMLTextReader({ xmlData: "books.xml", select: "book" }, html`<li>${getValue({ select: "title" })}</li>`)
 * XMLTextReader({ xmlData: "books.xml", select: "book", fields: { id: "@id" } }, ({ id }) => html`<li>${id}</li>`)
 */
export const XMLTextReader = defineTag({
  name: "XMLTextReader",
  description: "Reads XML, and runs its body for each node or record.",
  attributes,
  check(site) {
    checkSource(site);
    if (site.has("select") && site.fixed.nodes === "all") throw site.error('accepts select or nodes="all", not both.');
    if (site.has("fields") && !site.has("select")) throw site.error("has fields, so it needs select too.");
    checkPath(site.origin, site.fixed.select, recordPathOf);
  },
  link(site, layout) {
    if (!hasSource(site)) announceContent();
    const { id, fields } = site.fixed;
    if (fields && !hasSource(site)) announce(fields);
    const [inner, reads] = withReads(isStreamed(site), () => bodyOf(site, layout));
    const naming: Step = (page) => {
      page.variables.set(id as string, (page.loop as RecordNode).row ?? page.loop?.record ?? page.node);
      return inner(page);
    };
    layout.add(
      site.withValues((page, values) => {
        const outer = page.loop;
        const hidden = id === undefined || outer === undefined ? undefined : page.variables.get(id);
        return always(
          () => new Loop(page, site, values, id === undefined ? inner : naming).run(reads),
          () => {
            page.loop = outer;
            if (hidden !== undefined) page.variables.set(id as string, hidden);
          },
        );
      }),
    );
  },
}) as Reader;
