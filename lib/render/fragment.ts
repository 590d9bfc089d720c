import { type Place, XmlError } from "../base/errors.ts";
import { excerptAt } from "../base/excerpt.ts";
import load from "../base/htmlparser2.cts";
import { loadMarkupTokenizer } from "../base/markup-tokenizer.ts";
import type { Context } from "./context.ts";
import type { Compiled, Layout } from "./layout.ts";
import type { Page } from "./page.ts";

/**
 * A piece of a page, as returned by `html`, `raw` and the tags. It is built once and can be rendered any number of
 * times, even concurrently.
 */
export class Fragment {
  readonly #link: (layout: Layout) => void;
  /** @internal The compiled steps, for each context in which the fragment has been rendered. */
  compiled: Map<Context, Compiled> | undefined = undefined;

  /** @internal */
  constructor(link: (layout: Layout) => void) {
    this.#link = link;
  }

  /** @internal Fragments with the same identity print the same. */
  get identity(): object {
    return this;
  }

  /** @internal Adds its parts to a layout. */
  link(layout: Layout): void {
    this.#link(layout);
  }

  /** @internal */
  toString(): string {
    throw new XmlError(
      "BAD_CALL",
      "A fragment cannot be converted to a string. Put it in an html`…` literal, or call renderToString.",
    );
  }
}

/** @internal Lays out markup around some values. It may add a value only with `Layout.placeholder`. */
export type Form = (layout: Layout, values: readonly unknown[]) => void;

/** @internal A fragment whose markup is separate from its values, so that it can be compiled once for many of them. */
export class Template extends Fragment {
  constructor(
    readonly form: Form,
    readonly values: readonly unknown[],
  ) {
    super((layout) => form(layout, values));
  }
}

/** @internal Trusted markup. It is a class, so that external data cannot be mistaken for it. */
export class Raw extends Fragment {
  /** With `onlyAsText`, it counts as markup only between tags, and as a plain value elsewhere. */
  constructor(
    readonly markup: string,
    readonly onlyAsText = false,
  ) {
    super((layout) => layout.value(() => this));
  }

  /** The text to print where the author has turned escaping off. */
  get verbatim(): string {
    return this.markup;
  }

  /** The markup as a plain value. If it has no tags, its character references are decoded. */
  override toString(): string {
    const { markup } = this;
    const hasReferences = this.onlyAsText && markup.includes("&") && !markup.includes("<");
    return hasReferences ? load.entities().decodeHTMLAttribute(markup) : markup;
  }
}

/** @internal Literal text from a page file. */
export class Literal extends Fragment {
  constructor(readonly text: string) {
    super((layout) => layout.literal(text));
  }
}

/** @internal A page file that is included in another. */
export class Included extends Fragment {
  constructor(
    name: string,
    readonly content: Content[],
    place: Place,
  ) {
    super((layout) => layout.balanced(`"${name}"`, () => layout.content(content), place));
  }
}

/**
 * What a tag's body can contain. Strings are escaped as text. `false`, `null` and `undefined` print nothing. A function
 * is called for its side effects and is awaited if it is async; if it returns a fragment, that is rendered.
 */
export type Content =
  Fragment | string | number | false | null | undefined | ((page: Page) => unknown) | readonly Content[];

/**
 * What a placeholder in an `html` literal can contain. A function is called with the page, and its result is printed.
 */
export type Placeholder = ((page: Page) => unknown) | object | string | number | bigint | boolean | null | undefined;

const forms = new WeakMap<TemplateStringsArray, Form>();

function formOf(literals: TemplateStringsArray): Form {
  if (!Array.isArray(literals?.raw)) {
    throw new XmlError(
      "BAD_CALL",
      "Use html as a template tag: html`<b>${value}</b>`. For trusted text, use raw(text).",
    );
  }
  const texts = literals.raw.map((written, at) => literals[at] ?? written);
  // Loading takes tens of milliseconds, so do it when the page is built and not when it is served.
  if (texts.some((text) => text.includes("<"))) loadMarkupTokenizer();
  /** The markup around a placeholder or, after the last one, the end. It is worked out only for an error. */
  const placeOf = (index: number): Place => ({
    get excerpt(): string {
      const oneLine = (parts: string[]): string => parts.join("${…}").replace(/\s+/g, " ");
      return excerptAt(oneLine(texts), oneLine(texts.slice(0, index + 1)).length);
    },
  });
  const form: Form = (layout, placeholders) => {
    const layOut = (): void => {
      for (const [at, placeholder] of placeholders.entries()) {
        layout.literal(texts[at]);
        layout.placeholder(placeholder, placeOf(at));
      }
      layout.literal(texts[placeholders.length]);
    };
    layout.balanced("An html`…` literal", layOut, placeOf(placeholders.length));
  };
  // The array of a real template literal is frozen, and is the same for each evaluation.
  if (Object.isFrozen(literals)) forms.set(literals, form);
  return form;
}

/**
 * A template tag that creates a fragment of markup. The value of each placeholder is escaped for its context, such as
 * text, an attribute or a URL.
 *
 * @example
 * html`<a href="/books?id=${getAttributeValue({ name: "id" })}">${getValue()}</a>`
 */
export function html(literals: TemplateStringsArray, ...placeholders: Placeholder[]): Fragment {
  return new Template(forms.get(literals) ?? formOf(literals), placeholders);
}

/**
 * Marks text as trusted markup, which is printed without escaping. Do not pass user input; use `safeHtml` for that.
 *
 * @example
 * html`<p>${raw("<b>Trusted</b> markup")}</p>`
 */
export function raw(text: string): Fragment {
  return new Raw(String(text ?? ""));
}
