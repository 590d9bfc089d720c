import { isQualifiedName } from "../base/characters.ts";
import { XmlError } from "../base/errors.ts";
import { after, always } from "../base/maybe-promise.ts";
import { type Content, Fragment } from "./fragment.ts";
import { capturing, type Layout } from "./layout.ts";
import type { PageState } from "./page.ts";
import { type Origin, TagSite } from "./tag-site.ts";
import type { AttributeDefinitions, Body, Tag, TagDefinition, TagDescription, TagLibrary } from "./tag-types.ts";

/** @internal What a page that has a tag must arrange before it runs. */
export interface TagNeeds {
  /** The page is rendered into memory, and its edits are saved when it ends. */
  form?: true;
  /** The response is held back, so that its status and headers can still change. */
  heldResponse?: true;
  /** The attribute that may name another page, whose needs then count too. */
  pageNamedBy?: string;
}

/** @internal The built-in tags lay themselves out once, so that nothing is looked up for each node. */
export interface LinkedDefinition<A extends AttributeDefinitions = AttributeDefinitions> extends TagDescription<A> {
  link(site: TagSite<A>, layout: Layout): void;
  needs?: TagNeeds;
  /** Checks a use of the tag as soon as it is made. */
  check?(site: TagSite<A>): void;
  /** Whether a page must have `parent` right around the tag. */
  isDirectChild?: boolean;
  /** The name of a tag in whose place it may be a `parent`. */
  actsAs?: string;
  /** Another parent that it needs when it lacks an attribute. */
  parentUnless?: { attribute: string; parent: string };
}

/** @internal A fragment that a tag made, which a parent tag may look into. */
export class TagFragment extends Fragment {
  constructor(readonly site: TagSite) {
    const definition = site.definition as TagDefinition | LinkedDefinition;
    super((layout) => ("link" in definition ? definition.link(site, layout) : linkCustom(definition, site, layout)));
    if ("check" in definition) definition.check?.(site);
  }
}

function linkCustom(definition: TagDefinition, site: TagSite, layout: Layout): void {
  const step = site.body(layout);
  const print = layout.valuePrinter(undefined, site.origin);
  let text: ReturnType<typeof capturing> | undefined;
  const bodyFor = (page: PageState): Body => {
    const restore = (): void => {
      page.printer = print;
    };
    const run = (): void | Promise<void> => always(() => step(page), restore);
    const asText = (): string | Promise<string> => {
      text ??= capturing(site.content);
      return always(() => (text as ReturnType<typeof capturing>)(page), restore);
    };
    return Object.assign(run, { text: asText });
  };
  layout.add(
    site.withValues((page, values) => {
      page.printer = print;
      const result = definition.render(page, values, bodyFor(page));
      return after(result, (settled) => (settled instanceof Fragment ? print(page, settled) : undefined));
    }),
  );
}

/** @internal The one way in which code and page files make a fragment of a tag. */
export function useTag(
  definition: TagDescription,
  attributes: Record<string, unknown>,
  body: Content[],
  origin?: Origin,
): Fragment {
  return new TagFragment(new TagSite(definition, attributes, body, origin));
}

function isAttributes(first: unknown): first is Record<string, unknown> {
  return typeof first === "object" && first !== null && !(first instanceof Fragment) && !Array.isArray(first);
}

/**
 * Describes a tag once, for code and for pages.
 *
 * @example
 * const times = defineTag({
 *   name: "times",
 *   attributes: { count: { type: "number", required: true } },
 *   async render(page, { count }, body) {
 *     for (let turn = 0; turn < count; turn++) await body();
 *   },
 * });
 */
export function defineTag<const A extends AttributeDefinitions = Record<never, never>>(
  definition: TagDefinition<A>,
): Tag<A>;
/** @internal */
export function defineTag<const A extends AttributeDefinitions = Record<never, never>>(
  definition: LinkedDefinition<A>,
): Tag<A>;
export function defineTag(definition: TagDefinition | LinkedDefinition): unknown {
  if (!isQualifiedName(definition?.name ?? "") || !("link" in definition || typeof definition.render === "function")) {
    throw new XmlError("BAD_CALL", "A tag needs a name that XML allows, and a render function.");
  }
  const tag = (...given: unknown[]): Fragment =>
    isAttributes(given[0])
      ? useTag(definition, given[0], given.slice(1) as Content[])
      : useTag(definition, {}, given.filter((item) => item !== undefined && item !== null) as Content[]);
  return Object.assign(tag, { definition });
}

/** Makes a set of tags for an `Engine`'s `taglibs`. */
export function defineTagLibrary(library: TagLibrary): TagLibrary {
  const { uri, prefix, tags } = library;
  if (
    !uri ||
    !/^[A-Za-z_][\w.-]*$/.test(prefix ?? "") ||
    !Array.isArray(tags) ||
    !tags.every((tag) => tag?.definition)
  ) {
    throw new XmlError("BAD_CALL", "A tag library needs a uri, a prefix, and tags: a list of what defineTag gives.");
  }
  const names = tags.map(({ definition }) => definition.name);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw new XmlError("BAD_CALL", `The library "${uri}" has two tags named "${repeated}".`);
  return Object.freeze({ ...library, tags: [...tags] });
}
