import { type Place, XmlError } from "../base/errors.ts";
import load from "../base/htmlparser2.cts";
import { loadMarkupTokenizer } from "../base/markup-tokenizer.ts";
import type { Context } from "./context.ts";
import type { Compiled, Layout } from "./layout.ts";
import type { Page } from "./page.ts";

/** A piece of a page: built once, and rendered any number of times, concurrently too. */
export class Fragment {
  readonly #link: (layout: Layout) => void;
  /** @internal What it has been compiled to, for each context that it was rendered in. */
  compiled: Map<Context, Compiled> | undefined = undefined;

  /** @internal */
  constructor(link: (layout: Layout) => void) {
    this.#link = link;
  }

  /** @internal Adds its parts to a layout. */
  link(layout: Layout): void {
    this.#link(layout);
  }

  /** @internal */
  toString(): string {
    throw new XmlError("BAD_CALL", "A fragment is not a string. Put it in an html`…` literal, or call renderToString.");
  }
}

/** @internal Trusted markup. It is a class, so that no data from outside can pass for it. */
export class Raw extends Fragment {
  /** With `onlyAsText`, it counts as markup only between tags, and as a plain value elsewhere. */
  constructor(
    readonly markup: string,
    readonly onlyAsText = false,
  ) {
    super((layout) => layout.value(() => this));
  }

  /** What it prints where the author has turned escaping off. */
  get verbatim(): string {
    return this.markup;
  }

  /** As a plain value. Markup without tags stands for the text that it spells. */
  override toString(): string {
    const { markup } = this;
    const hasReferences = this.onlyAsText && markup.includes("&") && !markup.includes("<");
    return hasReferences ? load.entities().decodeHTMLAttribute(markup) : markup;
  }
}

/** @internal A page file's own text. */
export class Literal extends Fragment {
  constructor(readonly text: string) {
    super((layout) => layout.literal(text));
  }
}

/** @internal A page file that stands inside another. */
export class Included extends Fragment {
  constructor(
    name: string,
    readonly content: Content[],
    place: Place,
  ) {
    super((layout) => layout.balanced(`"${name}"`, () => layout.content(content), place));
  }
}

/** What a tag's body may hold. Strings are text. A function runs for its effect, and is awaited if it is async. */
export type Content =
  Fragment | string | number | false | null | undefined | ((page: Page) => unknown) | readonly Content[];

/** What a hole of an `html` literal may hold. A function of the page gives the value. */
export type Hole = ((page: Page) => unknown) | object | string | number | bigint | boolean | null | undefined;

/**
 * Markup with holes. Each value is escaped for the place of its hole.
 *
 * @example
 * html`<a href="/books?id=${getAttributeValue({ name: "id" })}">${getValue()}</a>`
 */
export function html(literals: TemplateStringsArray, ...holes: Hole[]): Fragment {
  if (!Array.isArray(literals?.raw)) {
    throw new XmlError(
      "BAD_CALL",
      "Use html as a template tag: html`<b>${value}</b>`. For trusted text, use raw(text).",
    );
  }
  // Loading takes tens of milliseconds, which belong to building a page and not to serving it.
  if (literals.raw.some((literal) => literal.includes("<"))) loadMarkupTokenizer();
  return new Fragment((layout) =>
    layout.balanced("An html`…` literal", () => {
      for (const [at, hole] of holes.entries()) {
        layout.literal(literals[at] ?? literals.raw[at]);
        layout.hole(hole);
      }
      layout.literal(literals[holes.length] ?? literals.raw[holes.length]);
    }),
  );
}

/** Marks text as trusted markup, which is printed as it is. */
export function raw(text: string): Fragment {
  return new Raw(String(text ?? ""));
}
