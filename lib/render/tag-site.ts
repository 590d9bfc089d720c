import { type Place, XmlError, type XmlErrorCode } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { after, type MaybePromise } from "../base/maybe-promise.ts";
import { suggest } from "../base/nearest.ts";
import { toText } from "./escape.ts";
import { type Content, Fragment } from "./fragment.ts";
import { capturing, type Layout } from "./layout.ts";
import type { PageState, Step } from "./page.ts";
import type { AttributeDefinition, AttributeDefinitions, AttributeValues, TagDescription } from "./tag-types.ts";
import { Traced } from "./traced.ts";

type Values = Record<string, unknown>;

/** Where in a page file a tag stands. A tag that code has called has none. */
export interface Origin extends Place {
  /** With its prefix. */
  tag: string;
  /** The folder of the page, under the root. */
  folder: string;
}

/** One use of a tag, with its attributes checked. */
export class TagSite<A extends AttributeDefinitions = AttributeDefinitions> {
  /** The attributes that are known before any render. */
  readonly fixed: Partial<AttributeValues<A>>;
  private readonly computed: [string, (page: PageState) => unknown][] = [];

  constructor(
    readonly definition: TagDescription<A>,
    readonly given: Values,
    readonly content: Content[],
    readonly origin?: Origin,
  ) {
    const known: AttributeDefinitions = definition.attributes ?? {};
    const fixed: Values = {};
    for (const [name, value] of Object.entries(given)) {
      if (!Object.hasOwn(known, name))
        throw this.error(`has no attribute "${name}". ${suggest(name, Object.keys(known))}`);
      const isComputed = value instanceof Fragment || (typeof value === "function" && known[name].type !== "callback");
      if (isComputed && known[name].literal)
        throw this.error(`takes "${name}" only as a plain value, not an expression.`);
      if (!isComputed) fixed[name] = this.convert(name, value);
      else
        this.computed.push([
          name,
          value instanceof Fragment ? capturing(value) : (value as (page: PageState) => unknown),
        ]);
    }
    const missing = Object.keys(known).find((name) => known[name].required && given[name] === undefined);
    if (missing !== undefined) throw this.error(`needs the attribute "${missing}".`);
    if (definition.body === false && content.length > 0) throw this.error("takes no body.");
    this.fixed = fixed as Partial<AttributeValues<A>>;
  }

  get name(): string {
    return this.origin ? `<${this.origin.tag}>` : this.definition.name;
  }

  /** An error about this tag. `reason` goes on from the tag's name. */
  error(reason: string, code: XmlErrorCode = "BAD_TAG"): XmlError {
    return new XmlError(code, `${this.name} ${reason}`, this.origin);
  }

  has(name: keyof A & string): boolean {
    return this.given[name] !== undefined;
  }

  body(layout: Layout): Step {
    return layout.body(`The body of ${this.name}`, this.content, this.origin);
  }

  /** A function of the page that calls `run` with the attributes' values. */
  withValues<R>(
    run: (page: PageState, values: AttributeValues<A>) => MaybePromise<R>,
  ): (page: PageState) => MaybePromise<R> {
    const { computed } = this;
    const fixed = this.fixed as AttributeValues<A>;
    if (computed.length === 0) return (page) => run(page, fixed);
    // One after another, since two fragments cannot be captured at once.
    const from = (page: PageState, values: Values, at: number): MaybePromise<R> => {
      if (at === computed.length) return run(page, values as AttributeValues<A>);
      const [name, compute] = computed[at];
      return after(compute(page), (value) => {
        values[name] = this.convert(name, value);
        return from(page, values, at + 1);
      });
    };
    return (page) => from(page, { ...fixed }, 0);
  }

  private convert(name: string, value: unknown): unknown {
    const { type = "string", values, required }: AttributeDefinition = (this.definition.attributes as A)[name];
    if (type === "any" || type === "callback" || value instanceof Traced) return value ?? undefined;
    if (value === null || value === undefined)
      return required ? { number: 0, boolean: false, string: "", path: "" }[type] : undefined;
    const text = toText(value);
    const refuse = (wanted: string): XmlError => this.error(`needs ${wanted} for "${name}", not "${brief(text)}".`);
    if (type === "number") {
      if (text.trim() === "" && !required) return undefined;
      if (Number.isNaN(Number(text))) throw refuse("a number");
      return Number(text);
    }
    if (type === "boolean") {
      if (!/^(true|false|)$/i.test(text)) throw refuse("true or false");
      return text.toLowerCase() === "true";
    }
    if (values && !values.includes(text)) throw refuse(`one of ${values.join(", ")}`);
    return text;
  }
}
