import { brief } from "../../base/excerpt.ts";
import { editError } from "../../edit/document.ts";
import { bindPath } from "../../path/bind.ts";
import { defineTag } from "../../render/define-tag.ts";
import { toText } from "../../render/escape.ts";
import { capturing } from "../../render/layout.ts";
import type { Origin } from "../../render/tag-site.ts";
import type { Tag } from "../../render/tag-types.ts";
import { hostOf, type PageHost } from "../host.ts";
import { childTags, interleaving, PART_OF_PARENT } from "../page-body.ts";
import { type Traced, trimTraced } from "../tracer.ts";
import { type Resource, recordingErrors, WRITE_MODES } from "./form.ts";
import { versionField } from "./versions.ts";

const PARTS = ["resource-file", "resource-node", "default-mode"];

const placeOf = (origin: Origin | undefined): string => `${origin?.source}:${origin?.line}:${origin?.column}`;

/** One tag may run again, as in a loop, and another tag may declare the same resource again. */
function isDuplicate(earlier: Resource, later: Resource, origin: Origin): boolean {
  const isSame = earlier.document === later.document && earlier.select === later.select && earlier.mode === later.mode;
  return !isSame && placeOf(earlier.origin) !== placeOf(origin);
}

/** A form was shown, and perhaps authorized, for the element that its URL names. A field must not choose another. */
function fromQuery<T>(host: PageHost, read: () => Promise<T>): Promise<T> {
  const restore = host.preferQuery();
  return read().finally(restore);
}

/** A posted value can still reach the resource through a variable. */
function checkChoice(host: PageHost, fileName: Traced<string>, pathValues: readonly unknown[]): void {
  const requested = fileName.segments.filter(({ from }) => from === "request").map(({ text }) => text);
  const field = host.conflictingField((value) => [...requested, ...pathValues].some((used) => toText(used) === value));
  if (field === undefined) return;
  throw editError(
    `"${brief(field)}" selects the resource, but the URL and the form give it different values. Rename the field or the query parameter.`,
  );
}

export const resourceTag = defineTag({
  name: "resource",
  description: "Names a file, and the element in it that reads and writes start from.",
  attributes: { id: { required: true, description: "The id by which other tags refer to the resource." } },
  check(site) {
    const names = childTags(site, PARTS).map(({ definition }) => definition.name);
    const isValid =
      names.includes("resource-file") && names.includes("resource-node") && new Set(names).size === names.length;
    if (!isValid) throw site.error("needs one resource-file and one resource-node, and may have one default-mode.");
  },
  needs: { form: true },
  link(site, layout) {
    const children = childTags(site, PARTS);
    const [file, node, mode] = PARTS.map(
      (name) => children.find(({ definition }) => definition.name === name)?.content ?? [],
    );
    const [fileOf, nodeOf, modeOf] = [interleaving(file), interleaving(node), capturing(mode)];
    layout.add(
      site.withValues((page, { id }) =>
        recordingErrors(page, site, async (form) => {
          const earlier = form.resources.get(id);
          form.resources.set(id, null);
          const host = hostOf(page);
          const { traced, literals, values } = await fromQuery(host, async () => ({
            traced: trimTraced(await host.tracer.body(() => fileOf(page))),
            ...(await nodeOf(page)),
          }));
          const name = traced.value;
          const wanted = (await modeOf(page)).trim() || "replace";
          if (!WRITE_MODES.includes(wanted))
            throw editError(`Unknown mode "${brief(wanted)}". Use one of: ${WRITE_MODES.join(", ")}.`);
          const origin = site.origin as Origin;
          const { folder } = origin;
          host.checkName(traced, folder);
          checkChoice(host, traced, values);
          const path = host.fence.file(name, folder);
          const version = (host.lookup("param") as Record<string, string | undefined>)[versionField(id)];
          const resource = await form.open(path, name, bindPath(literals, values), wanted, version);
          form.resources.set(id, { ...resource, origin, refusal: host.writeAccessError(path, name) });
          if (earlier && isDuplicate(earlier, resource, origin) && !form.duplicateIds.has(id)) {
            form.duplicateIds.add(id);
            const reason = `reuses the id "${brief(id)}" of the resource at ${placeOf(earlier.origin)}, and replaces it from here on. Give each resource its own id.`;
            host.warn(site.error(reason));
          }
          if (resource.isStale)
            throw editError(
              "This was changed by someone else after you opened the form. Nothing was saved; check it and try again.",
            );
        }),
      ),
    );
  },
});

const part = (name: string, description: string): Tag<Record<never, never>> =>
  defineTag({ name, description, parent: "resource", ...PART_OF_PARENT });

export const resourceParts = [
  part("resource-file", "The file, under the root."),
  part("resource-node", "An XPath expression, relative to the root element. The first match is selected."),
  part("default-mode", "The write mode: replace, insert-before, insert-after or append."),
];
