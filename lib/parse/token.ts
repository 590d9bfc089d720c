import { Kind } from "./kind.ts";

export const enum Status {
  /** All input so far has been consumed. Fill the parser, then call again. */
  NeedsInput = -1,
  Ended = 0,
  Node = 1,
}

export interface TokenAttribute {
  name: string;
  value: string;
  /** The offset of its name in the document. */
  start: number;
}

/** One piece of markup or text, with its references resolved. The fast path creates no such objects. */
export interface Token {
  kind: Kind;
  name: string;
  value: string;
  attributes: readonly TokenAttribute[];
  isEmpty: boolean;
  /** Its offset in the document. For a token from an entity, that of the reference. */
  start: number;
  /** Whether it does not appear in the source at `start`, because it comes from an entity or is implied. */
  synthetic: boolean;
}

const NO_ATTRIBUTES: readonly TokenAttribute[] = [];

export function token(kind: Kind, start: number, name = "", value = "", attributes = NO_ATTRIBUTES): Token {
  return { kind, name, value, attributes, isEmpty: false, start, synthetic: false };
}

export type NextToken = Token | Status.NeedsInput | Status.Ended;

/** Reads the tokens that the fast path does not handle. */
export interface Tokenizer {
  /** Whether it is between two tokens and has nothing buffered. */
  readonly idle: boolean;
  next(): NextToken;
}

/** Whether a kind of node is character data. */
export function isText(kind: Kind): boolean {
  return kind === Kind.Text || kind === Kind.Whitespace || kind === Kind.CData;
}
