import { defineTagLibrary } from "../../render/define-tag.ts";
import { Attributes } from "./attributes.ts";
import { children } from "./children.ts";
import { getAttributeName } from "./get-attribute-name.ts";
import { getAttributeValue } from "./get-attribute-value.ts";
import { getName } from "./get-name.ts";
import { getValue } from "./get-value.ts";
import { ifNameEquals, ifNameNotEquals } from "./if-name.ts";
import { match } from "./match.ts";
import { safeHtml } from "./safe-html.ts";
import { transform } from "./transform.ts";
import { XMLTextReader } from "./xml-text-reader.ts";

export const saxTags = defineTagLibrary({
  uri: "urn:pulltag:sax",
  prefix: "sax",
  description: "Tags that read an XML document node by node.",
  tags: [
    XMLTextReader,
    getName,
    getValue,
    ifNameEquals,
    ifNameNotEquals,
    Attributes,
    getAttributeName,
    getAttributeValue,
    safeHtml,
    transform,
    match,
    children,
  ],
});
