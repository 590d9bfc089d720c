import { type Place, XmlError, type XmlErrorCode } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { after, type MaybePromise } from "../base/maybe-promise.ts";
import { suggest } from "../base/nearest.ts";
import { toText } from "./escape.ts";
import { type Content, Fragment } from "./fragment.ts";
import { capturing, type Layout } from "./layout.ts";
import type { PageState, Step } from "./page.ts";
import type { AttributeDefinition, AttributeDefinitions, AttributeValues, TagDescription } from "./tag-types.ts";

type Values = Record<string, unknown>;

/** The position of a tag in a page file. A tag that is called from code has no origin. */
export interface Origin extends Place {
  /** The tag's name, with its prefix. */
  tag: string;
  /** The page's folder, relative to the root. */
  folder: string;
}

/** A built-in tag can ask the page compiler for an attribute's value in another form. */
export interface BuiltInAttribute extends AttributeDefinition {
  /** With the origin of each part of its text. The compiler has then converted it already. */
  readonly traced?: true;
  /** As the author's literals and the values between them. */
  readonly interleaved?: true;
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
        throw this.error(`needs a constant value for "${name}", not an expression or function.`);
      if (!isComputed) fixed[name] = this.convert(name, value);
      else
        this.computed.push([
          name,
          value instanceof Fragment ? capturing(value) : (value as (page: PageState) => unknown),
        ]);
    }
    const missing = Object.keys(known).find((name) => known[name].required && given[name] === undefined);
    if (missing !== undefined) throw this.error(`needs the attribute "${missing}".`);
    if (definition.body === false && content.length > 0) throw this.error("cannot have a body.");
    this.fixed = fixed as Partial<AttributeValues<A>>;
  }

  get name(): string {
    return this.origin ? `<${this.origin.tag}>` : this.definition.name;
  }

  /** Creates an error about this tag. The message is the tag's name followed by `reason`. */
  error(reason: string, code: XmlErrorCode = "BAD_TAG"): XmlError {
    return new XmlError(code, `${this.name} ${reason}`, this.origin);
  }

  has(name: keyof A & string): boolean {
    return this.given[name] !== undefined;
  }

  body(layout: Layout, content = this.content): Step {
    return layout.body(`The body of ${this.name}`, content, this.origin);
  }

  /** Returns a function that evaluates the attributes for a page and calls `run` with their values. */
  withValues<R>(
    run: (page: PageState, values: AttributeValues<A>) => MaybePromise<R>,
  ): (page: PageState) => MaybePromise<R> {
    const { computed } = this;
    const fixed = this.fixed as AttributeValues<A>;
    if (computed.length === 0) return (page) => run(page, fixed);
    // Evaluate them in sequence, because two fragments cannot be captured at the same time.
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
    const { type = "string", values, required, traced }: BuiltInAttribute = (this.definition.attributes as A)[name];
    if (type === "any" || type === "callback" || traced) return value ?? undefined;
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
