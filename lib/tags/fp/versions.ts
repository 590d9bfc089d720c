import type { EditedDocument } from "../../edit/document.ts";
import { node } from "../../input/platform.ts";
import { percentEncode } from "../../render/escape.ts";

export const versionField = (id: string): string => `fp-version-${percentEncode(id)}`;

/** A hash of the element that a path selects, in the file as it was read or as it is after the edits. */
export async function versionOf(document: EditedDocument, select: string, isEdited: boolean): Promise<string> {
  const source = await document.sourceOf(select, isEdited);
  return node("crypto").createHash("sha256").update(source).digest("hex").slice(0, 32);
}

/**
 * The versions that a page prints. They are known only at the end of the page, because a write may follow and the save
 * may fail. A placeholder has the same length as a version, so the offsets of errors stay correct.
 */
export class Versions {
  private readonly wanted = new Map<string, { document: EditedDocument; select: string }>();

  placeholderFor(document: EditedDocument, select: string): string {
    const placeholder = node("crypto").randomBytes(16).toString("hex");
    this.wanted.set(placeholder, { document, select });
    return placeholder;
  }

  async fillIn(page: string, isSaved: boolean): Promise<string> {
    if (this.wanted.size === 0) return page;
    const versions = new Map<string, string>();
    for (const [placeholder, { document, select }] of this.wanted)
      versions.set(placeholder, await versionOf(document, select, isSaved));
    this.wanted.clear();
    return page.replace(/[0-9a-f]{32}/g, (found) => versions.get(found) ?? found);
  }
}
