import { XmlError } from "../../base/errors.ts";
import { attempt } from "../../base/maybe-promise.ts";
import { Restart } from "../../edit/transaction.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { PageState } from "../../render/page.ts";
import { hostOf } from "../host.ts";
import { PageEnd } from "./response.ts";

function passesThrough(error: unknown, { request }: PageState): boolean {
  if (error instanceof PageEnd || error instanceof Restart) return true;
  return request?.signal.aborted === true && error === request.signal.reason;
}

/** Returns a function that restores the state that a failing body leaves incomplete, such as a buffered CSV cell. */
function savePosition(page: PageState): () => void {
  const { held, loop, valueStart } = page;
  const attribute = loop?.attribute ?? -1;
  const fields = Object.entries(held ?? {}).map(([key, value]) => [
    key,
    Array.isArray(value) ? structuredClone(value) : value,
  ]);
  return () => {
    Object.assign(page, { held, loop, valueStart });
    if (held) Object.assign(held, Object.fromEntries(fields));
    if (loop) loop.attribute = attribute;
  };
}

export const catchTag = defineTag({
  name: "catch",
  description: "Runs its body. On an error, the body's output and form writes are discarded, and the page continues.",
  attributes: {
    var: {
      variable: true,
      literal: true,
      description: "The name of a page variable that receives the error, or null if there is none.",
    },
  },
  link(site, layout) {
    const body = site.body(layout);
    const name = site.fixed.var;
    layout.add((page) => {
      const { output, variables } = page;
      const host = hostOf(page);
      const [restorePosition, rollBack] = [savePosition(page), host.savepoint()];
      if (name !== undefined) variables.set(name, null);
      return output.hold((drop) =>
        attempt(
          () => body(page),
          (error) => {
            output.throwIfCancelled();
            if (passesThrough(error, page) || !drop()) throw error;
            restorePosition();
            if (error instanceof XmlError) host.warn(error);
            if (name !== undefined) variables.set(name, error);
            return rollBack(output.offset);
          },
        ),
      );
    });
  },
});
