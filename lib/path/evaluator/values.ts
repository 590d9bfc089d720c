import { formatNumber, parseNumber } from "../numbers.ts";
import type { Navigator } from "./navigator.ts";

/** A node of any kind of tree. It is opaque to everything but its navigator. */
export type Node = unknown;

/** A node set is in document order, and is never changed once it has been returned. */
export type Value = string | number | boolean | readonly Node[];

/** The state of one evaluation. */
export interface Run {
  readonly navigator: Navigator<Node>;
  /** For each root element that id() has searched, its elements by ID. */
  ids: Map<Node, Map<string, Node>> | undefined;
}

/** An expression as a function of its context (section 1). */
export type Compiled<T = Value> = (run: Run, node: Node, position: number, size: number) => T;

export function stringOf(value: Value, navigator: Navigator<Node>): string {
  if (typeof value === "object") return value.length === 0 ? "" : navigator.text(value[0]);
  return typeof value === "number" ? formatNumber(value) : String(value);
}

export function numberOf(value: Value, navigator: Navigator<Node>): number {
  return typeof value === "number" || typeof value === "boolean"
    ? Number(value)
    : parseNumber(stringOf(value, navigator));
}

export function booleanOf(value: Value): boolean {
  return typeof value === "object" ? value.length > 0 : Boolean(value);
}
