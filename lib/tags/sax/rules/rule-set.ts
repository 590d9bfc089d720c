import { after, type MaybePromise } from "../../../base/maybe-promise.ts";
import { isBlank } from "../../../base/strings.ts";
import type { Fields } from "../../../records/field-types.ts";
import { type Context, describeContext, withChanges } from "../../../render/context.ts";
import { TagFragment } from "../../../render/define-tag.ts";
import type { FragmentFacts } from "../../../render/escaping/fragment-facts.ts";
import { NO_NAMESPACES, permanentScope } from "../../../render/escaping/namespaces.ts";
import { type Content, Included, Literal } from "../../../render/fragment.ts";
import { Layout, type TextPrinter } from "../../../render/layout.ts";
import type { PageState, Step } from "../../../render/page.ts";
import type { TagSite } from "../../../render/tag-site.ts";
import { announce, type Read, withReads } from "../look-back.ts";
import { MATCH_ATTRIBUTES } from "../shared-attributes.ts";
import { bodyOf } from "../typed-body.ts";

type Site = Pick<TagSite, "error" | "origin" | "content">;
type MatchSite = TagSite<typeof MATCH_ATTRIBUTES>;

/** A rule as its author wrote it. */
export interface WrittenRule {
  select: string;
  id: string | undefined;
  isEmpty: boolean;
  /** The constant paths and fields in its body, and those of them that start at its own element. */
  reads: ReadonlySet<Read>;
  ownReads: ReadonlySet<Read>;
}

export type RuleFields = readonly (Fields | undefined)[];

/** How content is printed in one context. */
export interface Printing {
  context: Context;
  text: TextPrinter;
  bodies: Step[];
}

/** Returns the context in which a tag will print text and run rules. Throws unless it is between tags. */
export function contextOfContent(site: Site, layout: Layout): Context {
  const { context } = layout;
  // Keep only the prefixes. If the open elements were kept, a recursive rule would create a new context for each depth.
  if (context.kind === "text" && context.role !== "code" && context.element === "")
    return withChanges(context, { scope: permanentScope(context.scope, NO_NAMESPACES) });
  const reason = `can be used only between tags, not in ${describeContext(context)}. Use getValue there.`;
  throw site.error(reason, "UNSAFE_CONTEXT");
}

function matchesIn(content: Content, site: Site): MatchSite[] {
  if (Array.isArray(content)) return content.flatMap((item) => matchesIn(item, site));
  if (content instanceof Included) return matchesIn(content.content, site);
  if (content instanceof TagFragment && content.site.definition.attributes === MATCH_ATTRIBUTES)
    return [content.site as unknown as MatchSite];
  const text = content instanceof Literal ? content.text : content || "";
  if (typeof text === "string" && isBlank(text)) return [];
  throw site.error("can contain only match tags. Move other content into a match, or out of the transform.");
}

/** The rules of one `transform`, shared by all its renders. */
export class RuleSet {
  readonly rules: WrittenRule[];
  private readonly matches: MatchSite[];
  private readonly printings = new Map<Context, Printing>();
  private last: Printing;

  /** Lays out the rules immediately, so that an unsafe context is reported before rendering starts. */
  constructor(
    private readonly site: Site,
    context: Context,
    private readonly facts: FragmentFacts,
    readonly copies: boolean,
    isStreamed: boolean,
  ) {
    this.matches = matchesIn(site.content, site);
    const bodies: Step[] = [];
    this.rules = this.matches.map((match) => {
      const { select = "", id, fields } = match.fixed;
      const [body, reads, ownReads] = withReads(isStreamed, () => {
        if (fields) announce(fields);
        return bodyOf(match, new Layout(context, facts));
      });
      bodies.push(body);
      return { select, id, isEmpty: match.content.length === 0, reads, ownReads };
    });
    this.last = this.keep(context, bodies);
  }

  /** The `fields` of each rule for one run. A page file gives them as an expression. */
  fieldsFor(page: PageState): MaybePromise<RuleFields> {
    const fields = this.matches.map(({ fixed }) => fixed.fields);
    let waiting = undefined as MaybePromise<void>;
    for (const [at, match] of this.matches.entries()) {
      if (fields[at] || !match.has("fields")) continue;
      const evaluate = match.withValues((_, values) => {
        if (!values.fields) throw match.error("has fields, but their value is null or undefined.");
        fields[at] = values.fields;
      });
      waiting = after(waiting, () => evaluate(page));
    }
    return after(waiting, () => fields);
  }

  /** A rule is escaped for the context of the `children` tag that runs it, where other namespaces may be in scope. */
  printingIn(context: Context): Printing {
    if (this.last.context !== context) this.last = this.printings.get(context) ?? this.layOut(context);
    return this.last;
  }

  private layOut(context: Context): Printing {
    return this.keep(
      context,
      this.matches.map((match) => bodyOf(match, new Layout(context, this.facts))),
    );
  }

  private keep(context: Context, bodies: Step[]): Printing {
    const printing = { context, bodies, text: new Layout(context).printer(undefined, this.site.origin) };
    this.printings.set(context, printing);
    return printing;
  }
}
