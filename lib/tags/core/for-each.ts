import { after, always, ignore, type MaybePromise } from "../../base/maybe-promise.ts";
import { isPlainObject } from "../../base/objects.ts";
import { defineTag } from "../../render/define-tag.ts";
import { Raw } from "../../render/fragment.ts";
import type { PageState, Step } from "../../render/page.ts";
import { repeat } from "../../render/steps.ts";
import type { AttributeValues } from "../../render/tag-types.ts";
import { hostOf } from "../host.ts";
import { asTraced, nameText, splitAtCommas, Traced } from "../tracer.ts";

const attributes = {
  items: {
    type: "any",
    traced: true,
    description: "An iterable, an async iterable, an object, a Map, or comma-separated text.",
  },
  var: { variable: true, literal: true, description: "The name of a page variable that receives the current item." },
  varStatus: {
    variable: true,
    literal: true,
    description: "The name of a page variable that receives the loop status: index, count, first, last and current.",
  },
  begin: { type: "number", description: "The first index." },
  end: { type: "number", description: "The last index, inclusive." },
  step: { type: "number", description: "The increment of the index. Defaults to 1." },
} as const;

type Items = Iterator<unknown> | AsyncIterator<unknown>;

function* counting(from: number): Generator<number> {
  for (let number = from; ; number++) yield number;
}

function itemsOf(value: unknown): Items {
  if (value instanceof Raw) return itemsOf(value.toString());
  if (value === undefined || value === "") return [].values();
  if (typeof value === "string") return value.split(",").values();
  const entries = value instanceof Map ? [...value] : isPlainObject(value) ? Object.entries(value) : undefined;
  if (entries) return entries.map(([key, item]) => ({ key, value: item })).values();
  const source = Object(value);
  if (Symbol.asyncIterator in source) return source[Symbol.asyncIterator]();
  return Symbol.iterator in source ? source[Symbol.iterator]() : [value].values();
}

function loop(
  page: PageState,
  items: Items,
  firstIndex: number,
  values: AttributeValues<typeof attributes>,
  body: Step,
): MaybePromise<void> {
  const { var: name, varStatus, begin = 0, end = Infinity, step = 1 } = values;
  const { variables } = page;
  const source = asTraced(values.items);
  const tracer = source.isFromRequest ? hostOf(page).tracer : undefined;
  const parts = tracer && source.value === String(source) ? splitAtCommas(source) : [];
  const set = (variable: string, value: unknown, at = -1): void => {
    variables.set(variable, value);
    tracer?.setOrigin(variable, new Traced(value, parts[at] ?? [{ text: nameText(value), from: "request" }]));
  };
  let index = firstIndex - 1;
  let count = 0;
  let ahead: { current: unknown; index: number } | undefined;
  const publish = (item: typeof ahead, last: boolean): true => {
    if (name !== undefined) set(name, item?.current, item?.index);
    if (varStatus !== undefined)
      set(varStatus, { ...item, count: ++count, first: count === 1, last, begin, end, step });
    return true;
  };
  // A skipped item also uses one iteration of the loop, so that skipping many items needs no recursion.
  let isReady = false;
  let isDone = false;
  const take = ({ done, value }: IteratorResult<unknown>): boolean => {
    isDone = Boolean(done);
    const isWanted = !done && ++index >= begin && (index - begin) % step === 0;
    const item = isWanted ? { current: value, index } : undefined;
    // Only `last` needs lookahead, so an item is delayed only if `varStatus` is set.
    const due = varStatus === undefined ? item : isWanted || done ? ahead : undefined;
    if (isWanted) ahead = item;
    isReady = due !== undefined && publish(due, isDone);
    return isReady || !isDone;
  };
  const advance = (): MaybePromise<boolean> =>
    !isDone && after(index < end ? items.next() : { done: true, value: undefined }, take);
  return repeat(page, advance, () => (isReady ? body(page) : undefined));
}

export const forEachTag = defineTag({
  name: "forEach",
  description: "Runs its body for each item, or for each number from begin to end.",
  attributes,
  check(site) {
    if (!site.has("items") && !(site.has("begin") && site.has("end")))
      throw site.error('needs the attribute "items", or both "begin" and "end".');
  },
  link(site, layout) {
    const body = site.body(layout);
    const names = [site.fixed.var, site.fixed.varStatus].filter((name) => name !== undefined);
    layout.add(
      site.withValues((page, values) => {
        const { begin = 0, step = 1, end } = values;
        if (!Number.isInteger(begin) || begin < 0 || !Number.isInteger(step) || step < 1) {
          throw site.error('needs "begin" to be an integer of 0 or more, and "step" to be an integer of 1 or more.');
        }
        const items =
          site.has("items") || end === undefined ? itemsOf(asTraced(values.items).value ?? undefined) : counting(begin);
        const outer = names.map((name) => ({
          name,
          had: page.variables.has(name),
          value: page.variables.get(name),
          origin: hostOf(page).tracer.originOf(name),
        }));
        const close = (): void => void Promise.resolve(items.return?.()).catch(ignore);
        return always(
          () => page.output.guard(close, () => loop(page, items, site.has("items") ? 0 : begin, values, body)),
          () => {
            close();
            for (const { name, had, value, origin } of outer) {
              hostOf(page).tracer.setOrigin(name, origin);
              if (had) page.variables.set(name, value);
              else page.variables.delete(name);
            }
          },
        );
      }),
    );
  },
});
