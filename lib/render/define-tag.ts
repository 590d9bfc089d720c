import { isQualifiedName } from "../base/characters.ts";
import { XmlError } from "../base/errors.ts";
import { after, always, type MaybePromise } from "../base/maybe-promise.ts";
import { type Content, Fragment } from "./fragment.ts";
import { capturing, type Layout } from "./layout.ts";
import type { PageState } from "./page.ts";
import { type Origin, TagSite } from "./tag-site.ts";
import type { AttributeDefinitions, Body, Tag, TagDefinition, TagDescription, TagLibrary } from "./tag-types.ts";

/** @internal What must be set up before a page that contains this tag runs. */
export interface TagNeeds {
  /** The page is rendered into memory, and its edits are saved when it ends. */
  form?: true;
  /** The response is buffered, so that its status and headers can still change. */
  heldResponse?: true;
  /** The attribute that may name another page, whose needs then apply too. */
  pageNamedBy?: string;
}

/** @internal A built-in tag is compiled once by `link`, so that nothing is looked up for each node. */
export interface LinkedDefinition<A extends AttributeDefinitions = AttributeDefinitions> extends TagDescription<A> {
  link(site: TagSite<A>, layout: Layout): void;
  needs?: TagNeeds;
  /** Validates a use of the tag as soon as it is created. */
  check?(site: TagSite<A>): void;
  /** Whether the tag must be a direct child of `parent` in a page file. */
  isDirectChild?: boolean;
  /** The name of another tag for which this one can substitute as a `parent`. */
  actsAs?: string;
  /** A second parent that is required when the given attribute is absent. */
  parentUnless?: { attribute: string; parent: string };
}

/** @internal A fragment created by a tag. A parent tag can inspect it. */
export class TagFragment extends Fragment {
  constructor(readonly site: TagSite) {
    const definition = site.definition as TagDefinition | LinkedDefinition;
    super((layout) => ("link" in definition ? definition.link(site, layout) : linkCustom(definition, site, layout)));
    if ("check" in definition) definition.check?.(site);
  }

  override get identity(): object {
    const { definition, given, content, origin } = this.site;
    return content.length === 0 && !origin && Object.keys(given).length === 0 ? definition : this;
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
    const run = (): MaybePromise<void> => always(() => step(page), restore);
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

/** @internal Creates the fragment for one use of a tag. Both code and page files go through this function. */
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
 * Defines a custom tag. Call the returned function to use the tag in code, or add it to a tag library to use it in page
 * files.
 *
 * @example
 * const times = defineTag({
 *   name: "times",
 *   attributes: { count: { type: "number", required: true } },
 *   async render(page, { count }, body) {
 *     for (let index = 0; index < count; index++) await body();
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
    throw new XmlError("BAD_CALL", "A tag definition needs a valid XML name and a render function.");
  }
  const tag = (...given: unknown[]): Fragment =>
    isAttributes(given[0])
      ? useTag(definition, given[0], given.slice(1) as Content[])
      : useTag(definition, {}, given.filter((item) => item !== undefined && item !== null) as Content[]);
  return Object.assign(tag, { definition });
}

/**
 * Creates a tag library for the `taglibs` option of `Engine`.
 *
 * @example
 * const library = defineTagLibrary({ uri: "urn:example:tags", prefix: "my", tags: [times] });
 */
export function defineTagLibrary(library: TagLibrary): TagLibrary {
  const { uri, prefix, tags } = library;
  if (
    !uri ||
    !/^[A-Za-z_][\w.-]*$/.test(prefix ?? "") ||
    !Array.isArray(tags) ||
    !tags.every((tag) => tag?.definition)
  ) {
    throw new XmlError(
      "BAD_CALL",
      "A tag library needs a uri, a prefix, and tags (an array of tags created with defineTag).",
    );
  }
  const names = tags.map(({ definition }) => definition.name);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw new XmlError("BAD_CALL", `The library "${uri}" has two tags named "${repeated}".`);
  return Object.freeze({ ...library, tags: [...tags] });
}
