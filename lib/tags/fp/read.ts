import { defineTag } from "../../render/define-tag.ts";
import { Raw } from "../../render/fragment.ts";
import { serializeNode } from "../../tree/evaluate.ts";
import { isLeaf, ownText, type TreeNode } from "../../tree/leaf.ts";
import { escapeText } from "../../tree/serialize.ts";
import { ESCAPE_ATTRIBUTE } from "../escape-attribute.ts";
import { recordingErrors } from "./form.ts";

export const AS = {
  values: ["string", "node"],
  literal: true,
  description: "Whether the content is text (string, the default) or XML (node).",
} as const;

const asText = (node: TreeNode): string => (isLeaf(node) ? node.value : ownText(node));
const asXml = (node: TreeNode): string =>
  isLeaf(node) && (node.type === "attribute" || node.index < 0) ? escapeText(node.value) : serializeNode(node);

export const readTag = defineTag({
  name: "read",
  description: "Prints what an XPath selects in a resource.",
  attributes: {
    from: { required: true, description: "The id of the resource." },
    select: { type: "path", required: true, description: "An XPath expression, relative to the resource's element." },
    as: AS,
    escape: ESCAPE_ATTRIBUTE,
  },
  body: false,
  needs: { form: true },
  link(site, layout) {
    const wanted = site.fixed.escape;
    layout.check(wanted, site.origin);
    const print = layout.valuePrinter(wanted, site.origin);
    layout.add(
      site.withValues((page, { from, select, as }) =>
        recordingErrors(page, site, async (form) => {
          const resource = form.toRead(from);
          if (!resource || resource.selected.row < 0) return;
          const text = resource.document.read(resource.selected, select, as === "node" ? asXml : asText);
          await print(page, as === "node" && wanted === undefined ? new Raw(text, true) : text);
        }),
      ),
    );
  },
});
