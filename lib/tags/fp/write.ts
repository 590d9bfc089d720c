import { FORBIDDEN_CHARACTERS } from "../../base/characters.ts";
import { editError } from "../../edit/document.ts";
import { appendChild, applyWrite, insertBeside, type Write, writeOf } from "../../edit/edits.ts";
import { defineTag } from "../../render/define-tag.ts";
import { capturing } from "../../render/layout.ts";
import type { PageState } from "../../render/page.ts";
import { hasMarkup, trimmed } from "../page-body.ts";
import { type Resource, recordingErrors } from "./form.ts";
import { AS } from "./read.ts";

async function writeInto(resource: Resource, write: Write): Promise<void> {
  const { document, selected, mode } = resource;
  if (mode === "replace") return applyWrite(document, selected, write);
  if (mode !== "append") {
    resource.inserted ??= await insertBeside(document, selected, mode === "insert-before");
    return applyWrite(document, resource.inserted, write);
  }
  const [name, ...steps] = write.steps;
  if (name !== undefined) resource.inserted ??= await appendChild(document, selected, name);
  if (!resource.inserted || document.resolve(resource.inserted).name !== name)
    throw editError(
      'In append mode, the select of every write must begin with the name of the same new element, as in "entry/title".',
    );
  return applyWrite(document, resource.inserted, { ...write, steps });
}

/**
 * Returns what a body prints, with the CRLF that browsers send converted to LF. Escaping replaces a character that XML
 * forbids with U+FFFD, but a write must reject it, so the character is appended to the result.
 */
async function postedText(page: PageState, capture: ReturnType<typeof capturing>): Promise<string> {
  let forbidden = "";
  page.beforeXmlEscape = (text) => {
    forbidden = text.match(FORBIDDEN_CHARACTERS)?.[0] ?? forbidden;
    return text.replaceAll("\r\n", "\n");
  };
  try {
    return (await capture(page)) + forbidden;
  } finally {
    page.beforeXmlEscape = undefined;
  }
}

export const writeTag = defineTag({
  name: "write",
  description: "Writes its body into a resource, and creates any missing parts of the path.",
  attributes: {
    to: { required: true, description: "The id of the resource." },
    select: { required: true, description: "A simple path from the resource's element, such as a/b or a/@c." },
    as: AS,
  },
  needs: { form: true },
  link(site, layout) {
    const asNode = site.fixed.as === "node";
    // If the body has the author's markup or an fp:read, values are escaped as text. Otherwise the value is the XML
    // itself.
    const isEscaped = asNode && hasMarkup(site.content, ["read"]);
    const capture = capturing(trimmed(site.content), isEscaped ? "xml" : "none");
    layout.add(
      site.withValues((page, { to, select }) =>
        recordingErrors(page, site, async (form) => {
          const resource = form.toEdit(to);
          if (resource) await writeInto(resource, writeOf(select, await postedText(page, capture), asNode));
        }),
      ),
    );
  },
});
