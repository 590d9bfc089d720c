import { Kind } from "./kind.ts";

export const enum Status {
  /** All input so far is used up: fill the parser, then ask again. */
  Starved = -1,
  Ended = 0,
  Node = 1,
}

export interface TokenAttribute {
  name: string;
  value: string;
  /** The offset of its name in the document. */
  start: number;
}

/** One piece of markup or text, with its references resolved. The fast path makes none of these. */
export interface Token {
  kind: Kind;
  name: string;
  value: string;
  attributes: readonly TokenAttribute[];
  isEmpty: boolean;
  /** Its offset in the document. For a token from an entity, that of the reference. */
  start: number;
  /** Whether it was not written at `start`: it is from an entity, or implied. */
  synthetic: boolean;
}

const NO_ATTRIBUTES: readonly TokenAttribute[] = [];

export function token(kind: Kind, start: number, name = "", value = "", attributes = NO_ATTRIBUTES): Token {
  return { kind, name, value, attributes, isEmpty: false, start, synthetic: false };
}

export type NextToken = Token | Status.Starved | Status.Ended;

/** Reads the tokens that the fast path leaves. */
export interface Tokenizer {
  /** Whether it stands between two tokens and holds nothing back. */
  readonly idle: boolean;
  next(): NextToken;
}

/** Whether a kind of node is character data. */
export function isText(kind: Kind): boolean {
  return kind === Kind.Text || kind === Kind.Whitespace || kind === Kind.CData;
}
