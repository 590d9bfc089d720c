import type { Content, Fragment } from "./fragment.ts";
import type { Page } from "./page.ts";

export interface AttributeDefinition {
  /**
   * Default `"string"`. A page's text is converted to a `"number"` or `"boolean"`. In a `"path"`, a page's `${…}` is
   * bound as a value. A `"callback"` is passed on uncalled; any other function is called with the page for its value.
   */
  readonly type?: "string" | "number" | "boolean" | "path" | "any" | "callback";
  readonly required?: boolean;
  /** The only strings that it takes. */
  readonly values?: readonly string[];
  /** Whether it must be given as it is, not by an expression or function. */
  readonly literal?: boolean;
  /** Whether it names a page variable that the tag sets. */
  readonly variable?: boolean;
  readonly description?: string;
}

export type AttributeDefinitions = Readonly<Record<string, AttributeDefinition>>;

/** Gives an attribute of type `"any"` or `"callback"` a type for the compiler. */
export interface Typed<T> {
  readonly $type?: T;
}

type ValueOf<D> = "$type" extends keyof D
  ? Exclude<D["$type"], undefined>
  : D extends { values: readonly (infer Value)[] }
    ? Value
    : D extends { type: "number" }
      ? number
      : D extends { type: "boolean" }
        ? boolean
        : D extends { type: "any" | "callback" }
          ? unknown
          : string;

type Given<D> = D extends { literal: true } | { type: "callback" }
  ? ValueOf<D>
  : ValueOf<D> | Fragment | ((page: Page) => ValueOf<D> | null | undefined | Promise<ValueOf<D> | null | undefined>);

type RequiredNames<A> = { [Name in keyof A]: A[Name] extends { required: true } ? Name : never }[keyof A];

/** The attributes as a tag's `render` gets them. */
export type AttributeValues<A> = { [Name in RequiredNames<A>]: ValueOf<A[Name]> } & {
  [Name in Exclude<keyof A, RequiredNames<A>>]?: ValueOf<A[Name]>;
};

/** The attributes as a caller gives them. */
export type GivenAttributes<A> = { [Name in RequiredNames<A>]: Given<A[Name]> } & {
  [Name in Exclude<keyof A, RequiredNames<A>>]?: Given<A[Name]>;
};

/** Renders a tag's body. It gives a promise only if it has to wait; return or await that. */
export interface Body {
  (): void | Promise<void>;
  /** Gives the body's text, unescaped, in place of printing it. */
  text(): string | Promise<string>;
}

export interface TagDescription<A extends AttributeDefinitions = AttributeDefinitions> {
  readonly name: string;
  readonly description?: string;
  readonly attributes?: A;
  /** `false` if the tag takes no body. */
  readonly body?: boolean;
  /** The name of a tag of the same library that a page must have around this one. */
  readonly parent?: string;
}

export interface TagDefinition<A extends AttributeDefinitions = AttributeDefinitions> extends TagDescription<A> {
  /** Runs each time that the tag is met. It may be async. A fragment that it returns is rendered. */
  render(page: Page, attributes: AttributeValues<A>, body: Body): unknown;
}

/** A function that makes a fragment of attributes and a body. */
export type Tag<A extends AttributeDefinitions = AttributeDefinitions> = {
  (attributes: GivenAttributes<A>, ...body: Content[]): Fragment;
  readonly definition: TagDescription<A>;
} & ([RequiredNames<A>] extends [never] ? (...body: Content[]) => Fragment : unknown);

export interface TagLibrary {
  /** What a page's `<%@ taglib uri="…" %>` calls it. */
  readonly uri: string;
  /** The prefix under which pages can use it without a directive. */
  readonly prefix: string;
  readonly tags: readonly { readonly definition: TagDescription }[];
  readonly description?: string;
}
