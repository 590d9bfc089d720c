// Writes tld/ from the tags' own definitions: npm run build:tld
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { BUILT_IN } from "../lib/pages/libraries.ts";
import { escapeText } from "../lib/tree/serialize.ts";

const TYPES = {
  string: "String",
  path: "String",
  number: "Integer",
  boolean: "Boolean",
  any: "Object",
  callback: "Object",
};

const leaves = (values) =>
  Object.entries(values).map(([name, value]) => `<${name}>${escapeText(String(value))}</${name}>`);
const indented = (lines) => lines.map((line) => `  ${line}`);
const element = (name, lines) => [`<${name}>`, ...indented(lines), `</${name}>`];

function attribute([name, { type = "string", required = false, literal = false, values, description }]) {
  const notes = [
    description,
    values && `One of: ${values.join(", ")}.`,
    type === "callback" && "Only code can set it.",
  ];
  const fields = {
    description: notes.filter(Boolean).join(" "),
    name,
    required,
    rtexprvalue: !literal,
    type: `java.lang.${TYPES[type]}`,
  };
  return element("attribute", leaves(fields));
}

function tag(prefix, { name, description, body = true, attributes = {} }) {
  const javaName = name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());
  const head = {
    description,
    name,
    "tag-class": `pulltag.${prefix}.${javaName}`,
    "body-content": body ? "scriptless" : "empty",
  };
  const variable = (from) => ({
    "name-from-attribute": from,
    "variable-class": (prefix === "sax" || prefix === "fmt") && !body ? "java.lang.String" : "java.lang.Object",
    scope: name === "forEach" ? "NESTED" : name === "XMLTextReader" ? "AT_BEGIN" : "AT_END",
  });
  const all = Object.entries(attributes);
  const variables = all.flatMap(([key, one]) => (one.variable ? element("variable", leaves(variable(key))) : []));
  return element("tag", [...leaves(head), ...variables, ...all.flatMap(attribute)]);
}

export function descriptorOf({ uri, prefix, description, tags }) {
  const head = leaves({ description, "tlib-version": "1.0", "short-name": prefix, uri });
  return `<?xml version="1.0" encoding="UTF-8"?>
<taglib xmlns="http://java.sun.com/xml/ns/javaee" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
        xsi:schemaLocation="http://java.sun.com/xml/ns/javaee http://java.sun.com/xml/ns/javaee/web-jsptaglibrary_2_1.xsd"
        version="2.1">
${indented([...head, ...tags.flatMap(({ definition }) => tag(prefix, definition))]).join("\n")}
</taglib>
`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [name, library] of BUILT_IN)
    writeFileSync(new URL(`../tld/${name}`, import.meta.url), descriptorOf(library));
}
