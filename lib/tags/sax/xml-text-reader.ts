import { codeOf } from "../../base/errors.ts";
import { always, attempt } from "../../base/maybe-promise.ts";
import type { Parser } from "../../parse/parser.ts";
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
import type { AttributeValues, Tag } from "../../render/tag-types.ts";
import type { XmlElement } from "../../tree/element.ts";
import { bindingsOf, NO_BINDINGS, recordPlan } from "../../tree/plans.ts";
import { replay } from "../../tree/replay.ts";
import { select } from "../../tree/select.ts";
import { checkPath } from "../origin.ts";
import { announceContent, selectOf, withSelects } from "./look-back.ts";
import { allNodes, ElementLoop, recordLoop, windowed } from "./loops.ts";
import { READER_ATTRIBUTES, SOURCE_ATTRIBUTES } from "./shared-attributes.ts";
import { checkSource, hasSource, outerRecord, withSource } from "./source.ts";
import { type Recovery, recoveryFor } from "./source-errors.ts";

const OWN_ATTRIBUTES = {
  /** Runs the body for each record that this path selects. */
  select: { type: "path", description: "Runs the body for each record that this path selects." },
  /** The name of a variable that receives the current record, or the current node if there is no select. */
  id: {
    variable: true,
    literal: true,
    description: "The name of a variable that receives the current record, or the current node if there is no select.",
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

function loopOver(page: PageState, pull: Pull, body: Step, recover: Recovery | undefined): void | Promise<void> {
  const advance = (): boolean | Promise<boolean> => advanceAsync(pull, page.output.flushSoon);
  return repeat(page, recover ? () => attempt(advance, recover) : advance, body);
}

/**
 * A path that does not compile here may use the variables of a nested reader. If not, its own tag reports the error.
 */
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
  const recover = recoveryFor(page, values.errorId);
  if (path === undefined) {
    const visitNodes = (parser: Parser): void | Promise<void> => {
      const pull = nodes === "all" ? allNodes(parser, node) : new ElementLoop(parser, node);
      page.loop = node;
      return loopOver(page, windowed(pull, offset, limit), body, recover);
    };
    if (hasSource(site)) return withSource(page, site, values, recover, visitNodes);
    const parser = replay(outerRecord(page, site));
    return always(
      () => visitNodes(parser),
      () => parser.close(),
    );
  }
  if (hasSource(site)) {
    const query = { ...queryOf(path, values), needsAncestors: true };
    return withSource(page, site, values, recover, (parser) => {
      const stream = new RecordStream<XmlElement>(parser, query);
      prepare(stream, selects);
      page.loop = node;
      return loopOver(page, recordLoop(stream, node), body, recover);
    });
  }
  const outer = outerRecord(page, site);
  const { ancestors, depth } = page.loop as LoopNode;
  const bindings = bindingsOf(values) === NO_BINDINGS ? outer.tree.bindings : bindingsOf(values);
  const found = select(recordPlan(path, bindings), outer, { outermost: true, limit: offset + limit }) as XmlElement[];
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
 * Reads XML and runs its body for each element or, with `select`, for each record. Inside another `XMLTextReader` that
 * has `select`, omit the source to read the current record.
 *
 * @example
 * XMLTextReader({ xmlData: "books.xml", select: "book" }, html`<li>${getValue({ select: "title" })}</li>`)
 */
export const XMLTextReader: Tag<typeof attributes> = defineTag({
  name: "XMLTextReader",
  description: "Reads XML, and runs its body for each node or record.",
  attributes,
  check(site) {
    checkSource(site);
    if (site.has("select") && site.fixed.nodes === "all") throw site.error('accepts select or nodes="all", not both.');
    checkPath(site.origin, site.fixed.select, recordPathOf);
  },
  link(site, layout) {
    if (!hasSource(site)) announceContent();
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
