import { defineTagLibrary } from "../../render/define-tag.ts";
import { chooseTag, otherwiseTag, whenTag } from "./choose.ts";
import { forEachTag } from "./for-each.ts";
import { ifTag } from "./if.ts";
import { importTag } from "./import.ts";
import { outTag } from "./out.ts";
import { setTag } from "./set.ts";

export const coreTags = defineTagLibrary({
  uri: "urn:pulltag:core",
  prefix: "c",
  description: "Conditions, loops, variables and imports, as JSTL has them.",
  tags: [ifTag, chooseTag, whenTag, otherwiseTag, forEachTag, setTag, outTag, importTag],
});
