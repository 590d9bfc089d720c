// A function that returns html`…` for each record creates a new fragment each time. Fragments that differ only in their
// values have the same shape, and share one compiled step. That step reads the values from `page.slots`.
import type { MaybePromise } from "../base/maybe-promise.ts";
import type { Context } from "./context.ts";
import { type Form, Fragment, Raw, Template } from "./fragment.ts";
import type { PageState, Step } from "./page.ts";

/** For one form, the most shapes and compiled values. Conditions and lists can give it any number of them. */
const MAX_SIZE = 4000;
const MAX_LIST = 32;
const [LIST, END] = [{}, {}];

/** The start of a shape: a node in a tree that has one edge for each value, nested template, list and other fragment. */
class Shape {
  private afterValue: Shape | undefined = undefined;
  private afterKey: WeakMap<object, Shape> | undefined = undefined;
  steps: WeakMap<Context, Step> | undefined = undefined;

  constructor(
    readonly depth = 0,
    readonly budget = { left: MAX_SIZE },
  ) {}

  /** Follows these values, and collects the plain ones in `slots`. Returns `undefined` if they cannot be cached. */
  after(values: readonly unknown[], slots: unknown[], takesLists: boolean): Shape | undefined {
    let shape: Shape | undefined = this;
    for (let at = 0; at < values.length && shape; at++) {
      const value = values[at];
      if (value instanceof Template) shape = shape.by(value.form)?.after(value.values, slots, takesLists)?.by(END);
      else if (Array.isArray(value)) {
        if (!takesLists || value.length > MAX_LIST) return undefined;
        shape = shape.by(LIST)?.after(value, slots, takesLists)?.by(END);
      } else if (isLinked(value)) shape = shape.by(value.identity);
      else {
        slots.push(value);
        shape = shape.afterValue ??= shape.grow();
      }
    }
    return shape;
  }

  private by(key: object): Shape | undefined {
    const known = this.afterKey?.get(key);
    const next = known ?? this.grow();
    this.afterKey ??= new WeakMap();
    if (next && !known) this.afterKey.set(key, next);
    return next;
  }

  private grow(): Shape | undefined {
    return this.budget.left-- > 0 ? new Shape(this.depth + 1, this.budget) : undefined;
  }
}

/** Whether it adds steps of its own to a layout. `Raw` is printed like any other value. */
const isLinked = (value: unknown): value is Fragment => value instanceof Fragment && !(value instanceof Raw);

const shapes = new WeakMap<Form, Shape>();

function slotAt(index: number): (page: PageState) => unknown {
  return (page) => {
    const value = page.slots[index];
    return typeof value === "function" ? value(page) : value;
  };
}

/** A copy in which each plain value is replaced by a function that reads its slot. */
function withSlots(template: Template): Fragment {
  let count = 0;
  const copy = (value: unknown): unknown => {
    if (value instanceof Template) return new Template(value.form, value.values.map(copy));
    if (Array.isArray(value)) return Array.from(value, copy);
    return isLinked(value) ? value : slotAt(count++);
  };
  return copy(template) as Fragment;
}

function runWith(page: PageState, slots: unknown[], step: Step): MaybePromise<void> {
  const outer = page.slots;
  page.slots = slots;
  try {
    const waiting = step(page);
    if (waiting !== undefined) return restoreAfter(waiting, page, outer);
  } catch (error) {
    page.slots = outer;
    throw error;
  }
  page.slots = outer;
}

/** A separate function, so that `runWith` creates no closure unless it has to wait. */
function restoreAfter(waiting: Promise<void>, page: PageState, outer: unknown[]): Promise<void> {
  return waiting.finally(() => {
    page.slots = outer;
  });
}

/** Prints a fragment that is known only at render time. */
export function printFragment(
  page: PageState,
  fragment: Fragment,
  context: Context,
  compile: (fragment: Fragment, context: Context) => Step,
): MaybePromise<void> {
  if (!(fragment instanceof Template) || fragment.compiled) return compile(fragment, context)(page);
  let first = shapes.get(fragment.form);
  // A full tree is replaced, so that shapes which never return cannot keep out those which do.
  if (!first || first.budget.left <= 0) {
    first = new Shape();
    shapes.set(fragment.form, first);
  }
  const slots: unknown[] = [];
  // In JSON, a list is one value, and whether it is printed item by item depends on what it contains.
  const shape = first.after(fragment.values, slots, context.mode !== "json");
  if (!shape) return compile(fragment, context)(page);
  shape.steps ??= new WeakMap();
  let step = shape.steps.get(context);
  if (!step) {
    step = compile(withSlots(fragment), context);
    shape.steps.set(context, step);
    shape.budget.left -= shape.depth;
  }
  return runWith(page, slots, step);
}
