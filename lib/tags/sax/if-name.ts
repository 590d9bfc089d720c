import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { currentNode } from "./current.ts";

const attributes = {
  /** The name to compare with, as written in the document, including any prefix. */
  name: { required: true, description: "The name to compare with, as written in the document, including any prefix." },
} as const;

function nameTest(name: string, description: string, onMatch: boolean): Tag<typeof attributes> {
  return defineTag({
    name,
    description,
    attributes,
    parent: "XMLTextReader",
    link(site, layout) {
      const body = site.body(layout);
      layout.add(
        site.withValues((page, values) =>
          (currentNode(page, site).name === values.name) === onMatch ? body(page) : undefined,
        ),
      );
    },
  });
}

/**
 * Runs its body if the current node has the given name.
 *
 * @example
 * ifNameEquals({ name: "title" }, html`<h2>${getValue()}</h2>`)
 */
export const ifNameEquals = nameTest("ifNameEquals", "Runs its body if the current node has this name.", true);

/** Runs its body unless the current node has the given name. */
export const ifNameNotEquals = nameTest(
  "ifNameNotEquals",
  "Runs its body unless the current node has this name.",
  false,
);
