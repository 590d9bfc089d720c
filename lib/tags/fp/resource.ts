import { brief } from "../../base/excerpt.ts";
import { editError } from "../../edit/document.ts";
import { bindPath } from "../../path/bind.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { Host } from "../../render/host.ts";
import { capturing } from "../../render/layout.ts";
import type { Origin } from "../../render/tag-site.ts";
import type { Tag } from "../../render/tag-types.ts";
import { trimTraced } from "../../render/traced.ts";
import { childTags, interleaving, PART_OF_PARENT } from "../page-body.ts";
import { flagging, WRITE_MODES } from "./form.ts";
import { versionField } from "./versions.ts";

const PARTS = ["resource-file", "resource-node", "default-mode"];

export const resourceTag = defineTag({
  name: "resource",
  description: "Names a file, and the element in it that reads and writes start from.",
  attributes: { id: { required: true, description: "What other tags call it." } },
  check(site) {
    const names = childTags(site, PARTS).map(({ definition }) => definition.name);
    const isSound =
      names.includes("resource-file") && names.includes("resource-node") && new Set(names).size === names.length;
    if (!isSound) throw site.error("needs one resource-file and one resource-node, and may have one default-mode.");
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
        flagging(page, site, async (form) => {
          form.resources.set(id, null);
          const host = page.host as Host;
          const traced = trimTraced(await host.tracer.body(() => fileOf(page)));
          const name = traced.value;
          const { literals, values } = await nodeOf(page);
          const wanted = (await modeOf(page)).trim() || "replace";
          if (!WRITE_MODES.includes(wanted))
            throw editError(`"${brief(wanted)}" is no mode. Use ${WRITE_MODES.join(", ")}.`);
          const { folder } = site.origin as Origin;
          host.checkName(traced, folder);
          const path = host.fence.file(name, folder);
          const version = (host.lookup("param") as Record<string, string | undefined>)[versionField(id)];
          const resource = await form.open(path, name, bindPath(literals, values), wanted, version);
          form.resources.set(id, { ...resource, refusal: host.refusalToWrite(path, name) });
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
  part("resource-node", "An XPath from the root element. The first match is selected."),
  part("default-mode", "replace, insert-before, insert-after or append."),
];
