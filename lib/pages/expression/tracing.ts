// Evaluates expressions so that the origin of their values is known.

import { after, type MaybePromise } from "../../base/maybe-promise.ts";
import { toText } from "../../render/escape.ts";
import { joinKeepingMarkup } from "../../render/kept-markup.ts";
import type { PageState } from "../../render/page.ts";
import { hostOf } from "../../tags/host.ts";
import { nameText, type Segment, Traced } from "../../tags/tracer.ts";

type Evaluate = (page: PageState) => unknown;

const trace = (page: PageState, evaluate: Evaluate, text = nameText): MaybePromise<Traced> =>
  hostOf(page).tracer.expression(() => evaluate(page), text);

/** Evaluates an attribute to a `Traced` value. Unless `keepsValue` is set, the value is always a string. */
export function tracedAttribute(literals: string[], parts: Evaluate[], keepsValue: boolean): Evaluate {
  if (keepsValue && parts.length === 1 && literals.join("") === "") return (page) => trace(page, parts[0]);
  // One after another, since the tracer follows one expression at a time.
  const from = (page: PageState, done: Traced[]): MaybePromise<Traced> => {
    if (done.length < parts.length)
      return after(trace(page, parts[done.length]), (next) => from(page, [...done, next]));
    const segments = literals.flatMap((text, at): Segment[] => [
      { text, from: "author" },
      ...(done[at]?.asText(toText).segments ?? []),
    ]);
    const joined = joinKeepingMarkup(
      literals,
      done.map(({ value }) => value),
    );
    return new Traced(keepsValue ? joined : String(joined), segments);
  };
  return (page) => from(page, []);
}

/** An expression that also tells a traced body around it where its value is from. */
export function tracedInBody(evaluate: Evaluate): Evaluate {
  const printed = (value: unknown): string => (Array.isArray(value) ? String(value) : nameText(value));
  return (page) =>
    hostOf(page).tracer.isInBody ? after(trace(page, evaluate, printed), ({ value }) => value) : evaluate(page);
}

/** Evaluates a file name that is passed to a tool, and throws if an inserted value leads to a forbidden location. */
export function checkedName(page: PageState, evaluate: Evaluate): unknown {
  return after(trace(page, evaluate), (name) => {
    hostOf(page).checkName(name.asText(toText), "");
    return name.value;
  });
}
