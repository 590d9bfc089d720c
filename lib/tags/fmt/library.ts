import { defineTagLibrary } from "../../render/define-tag.ts";
import { formatDateTag } from "./format-date.ts";
import { formatNumberTag } from "./format-number.ts";

export const formatTags = defineTagLibrary({
  uri: "urn:pulltag:fmt",
  prefix: "fmt",
  description: "Dates and numbers for a locale, as in JSTL.",
  tags: [formatDateTag, formatNumberTag],
});
