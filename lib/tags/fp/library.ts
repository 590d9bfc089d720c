import { defineTagLibrary } from "../../render/define-tag.ts";
import { errorTag } from "./error.ts";
import { ifGetTag, ifPostTag } from "./if-method.ts";
import { readTag } from "./read.ts";
import { redirectTag } from "./redirect.ts";
import { removeTag } from "./remove.ts";
import { resourceParts, resourceTag } from "./resource.ts";
import { versionTag } from "./version.ts";
import { writeTag } from "./write.ts";

export const formTags = defineTagLibrary({
  uri: "urn:pulltag:fp",
  prefix: "fp",
  description: "Tags that fill a form from an XML file, and save the submitted form back to that file.",
  tags: [
    resourceTag,
    ...resourceParts,
    readTag,
    writeTag,
    removeTag,
    ifPostTag,
    ifGetTag,
    redirectTag,
    errorTag,
    versionTag,
  ],
});
