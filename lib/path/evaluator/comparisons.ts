import { compareDates, parseDate } from "../dates.ts";
import { parseNumber } from "../numbers.ts";
import { ORDERS, type Order } from "../ordering.ts";
import type { Bindings } from "../subject.ts";
import type { Navigator } from "./navigator.ts";
import { booleanOf, type Node, numberOf, type Value } from "./values.ts";

type Comparison = (a: Value, b: Value, navigator: Navigator<Node>) => boolean;

function textsOf(nodes: readonly Node[], navigator: Navigator<Node>): string[] {
  navigator.checkSize?.(6 * nodes.length);
  return nodes.map((node) => navigator.text(node));
}

function equality(wanted: boolean): Comparison {
  const withNodes = (nodes: readonly Node[], other: Exclude<Value, boolean>, navigator: Navigator<Node>): boolean => {
    if (typeof other === "string") return nodes.some((node) => (navigator.text(node) === other) === wanted);
    if (typeof other === "number")
      return nodes.some((node) => (parseNumber(navigator.text(node)) === other) === wanted);
    if (nodes.length === 0 || other.length === 0) return false;
    const texts = new Set(textsOf(other, navigator));
    return (!wanted && texts.size > 1) || nodes.some((node) => texts.has(navigator.text(node)) === wanted);
  };
  return (a, b, navigator) => {
    if (typeof a === "boolean" || typeof b === "boolean") return (booleanOf(a) === booleanOf(b)) === wanted;
    if (typeof a === "object") return withNodes(a, b, navigator);
    if (typeof b === "object") return withNodes(b, a, navigator);
    return (typeof a === typeof b ? a === b : numberOf(a, navigator) === numberOf(b, navigator)) === wanted;
  };
}

/**
 * The string values of a node set, or the single value. A node set that is compared with a boolean is converted to a
 * boolean.
 */
function itemsOf(value: Value, other: Value, navigator: Navigator<Node>): (string | number)[] {
  if (typeof value !== "object") return [typeof value === "boolean" ? Number(value) : value];
  return typeof other === "boolean" ? [Number(value.length > 0)] : textsOf(value, navigator);
}

/** The minimum or maximum according to `order`, or NaN if no item is a number. */
function extremeOf(items: (string | number)[], order: Order): number {
  let extreme = NaN;
  for (const item of items) {
    const number = typeof item === "number" ? item : parseNumber(item);
    if (Number.isNaN(extreme) || order(number, extreme)) extreme = number;
  }
  return extreme;
}

const datesOf = (items: (string | number)[]) =>
  items.flatMap((item) => (typeof item === "string" && parseDate(item)) || []);

function ordering(order: Order, withDates: boolean): Comparison {
  const reversed: Order = (a, b) => order(b, a);
  return (a, b, navigator) => {
    if (typeof a === "number" && typeof b === "number") return order(a, b);
    const [left, right] = [itemsOf(a, b, navigator), itemsOf(b, a, navigator)];
    if (order(extremeOf(left, order), extremeOf(right, reversed))) return true;
    if (!withDates || typeof a === "number" || typeof b === "number") return false;
    const limits = datesOf(right);
    return (
      limits.length > 0 && datesOf(left).some((date) => limits.some((limit) => order(compareDates(date, limit), 0)))
    );
  };
}

/** Section 3.4, and the ordering of dates. */
export function comparisonOf(operator: string, bindings: Bindings): Comparison {
  const order = ORDERS[operator];
  return order ? ordering(order, !bindings.ordersNumbersOnly) : equality(operator === "=");
}
