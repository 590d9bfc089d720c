import { defineTagLibrary } from "../../render/define-tag.ts";
import { catchTag } from "./catch.ts";
import { chooseTag, otherwiseTag, whenTag } from "./choose.ts";
import { forEachTag } from "./for-each.ts";
import { headerTag } from "./header.ts";
import { ifTag } from "./if.ts";
import { importTag } from "./import.ts";
import { outTag } from "./out.ts";
import { redirectTag } from "./redirect.ts";
import { setTag } from "./set.ts";
import { statusTag } from "./status.ts";

export const coreTags = defineTagLibrary({
  uri: "urn:pulltag:core",
  prefix: "c",
  description: "Conditions, loops, variables and imports, as in JSTL.",
  tags: [
    ifTag,
    chooseTag,
    whenTag,
    otherwiseTag,
    forEachTag,
    setTag,
    outTag,
    importTag,
    catchTag,
    statusTag,
    headerTag,
    redirectTag,
  ],
});
