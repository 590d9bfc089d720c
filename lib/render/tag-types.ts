import type { Content, Fragment } from "./fragment.ts";
import type { Page } from "./page.ts";

/** Describes one attribute of a custom tag. */
export interface AttributeDefinition {
  /**
   * The attribute's type. Defaults to `"string"`.
   * - `"number"`, `"boolean"`: text from a page file is converted.
   * - `"path"`: a `${…}` expression in a page file is bound as a value, not inserted as path syntax.
   * - `"any"`: the value is not converted.
   * - `"callback"`: a function is passed on without being called. For every other type, a function is called with the
   * page to get the value.
   */
  readonly type?: "string" | "number" | "boolean" | "path" | "any" | "callback";
  /** Whether every use of the tag must have this attribute. */
  readonly required?: boolean;
  /** The allowed values of a string attribute. */
  readonly values?: readonly string[];
  /** Whether the value must be a constant, not an expression or a function. */
  readonly literal?: boolean;
  /** Whether it names a page variable that the tag sets. */
  readonly variable?: boolean;
  /** Documentation for the attribute. */
  readonly description?: string;
}

/** A tag's attributes, by name. */
export type AttributeDefinitions = Readonly<Record<string, AttributeDefinition>>;

/** Declares the TypeScript type of an attribute of type `"any"` or `"callback"`. */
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

/** The attribute values that a tag's `render` function receives. */
export type AttributeValues<A> = { [Name in RequiredNames<A>]: ValueOf<A[Name]> } & {
  [Name in Exclude<keyof A, RequiredNames<A>>]?: ValueOf<A[Name]>;
};

/** The attributes that a caller passes to a tag. */
export type GivenAttributes<A> = {
  // Mapping over `keyof A` lets an editor show each attribute's doc comment.
  -readonly [Name in keyof A as Extract<Name, RequiredNames<A>>]: Given<A[Name]>;
} & {
  -readonly [Name in keyof A as Exclude<Name, RequiredNames<A>>]?: Given<A[Name]>;
};

/** Renders a tag's body. It returns a promise only if it has to wait, so always return or await the result. */
export interface Body {
  (): void | Promise<void>;
  /** Returns the body's text, unescaped, instead of printing it. */
  text(): string | Promise<string>;
}

/** Describes a tag: its name, its attributes and where it can be used. */
export interface TagDescription<A extends AttributeDefinitions = AttributeDefinitions> {
  /** The tag's name, without a prefix. It must be a valid XML name. */
  readonly name: string;
  /** Documentation for the tag. */
  readonly description?: string;
  /** The attributes that the tag accepts. Any other attribute is an error. */
  readonly attributes?: A;
  /** Set to `false` if the tag must not have a body. */
  readonly body?: boolean;
  /** The name of a tag from the same library that must enclose this one in a page file. */
  readonly parent?: string;
}

/** The argument of `defineTag`: a description of the tag, and the function that renders it. */
export interface TagDefinition<A extends AttributeDefinitions = AttributeDefinitions> extends TagDescription<A> {
  /** Called each time the tag is rendered. It may be async. If it returns a fragment, that fragment is rendered. */
  render(page: Page, attributes: AttributeValues<A>, body: Body): unknown;
}

/**
 * A tag as a function: it accepts attributes and a body, and returns a fragment. The attributes can be omitted if none
 * is required.
 */
export type Tag<A extends AttributeDefinitions = AttributeDefinitions> = {
  /** The definition from which the tag was created. */
  readonly definition: TagDescription<A>;
  // With one signature, TypeScript reports the attribute that is wrong. With overloads it would blame the first one.
} & ([RequiredNames<A>] extends [never]
  ? (attributes?: GivenAttributes<A> | Content, ...body: Content[]) => Fragment
  : (attributes: GivenAttributes<A>, ...body: Content[]) => Fragment);

/** A group of tags that page files use under one prefix. Create one with `defineTagLibrary`. */
export interface TagLibrary {
  /** The URI that identifies the library in a `<%@ taglib uri="…" %>` directive. */
  readonly uri: string;
  /** The prefix under which pages can use it without a directive. */
  readonly prefix: string;
  /** The tags, as returned by `defineTag`. Their names must be unique. */
  readonly tags: readonly { readonly definition: TagDescription }[];
  /** Documentation for the library. */
  readonly description?: string;
}
