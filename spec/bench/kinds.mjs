// Ten simple fields of a `software` record, alone and with one more field of each kind.
const SIMPLE = {
  name: "@name",
  description: "description",
  year: "year",
  publisher: "publisher",
  part: "part/@name",
  interface: "part/@interface",
  area: "part/dataarea/@name",
  size: "part/dataarea/@size",
  rom: "part/dataarea/rom/@name",
  crc: "part/dataarea/rom/@crc",
};

const ADDED = {
  "DTD default": "part/dataarea/rom/@status",
  number: { path: "part/dataarea/@size", as: "number" },
  trimmed: { path: "description", trim: true },
  list: ["part/@name"],
  descendant: ".//rom/@offset",
  union: "year|publisher",
  "text()": "description/text()",
  "test of content": "part[dataarea/@size > 0]/@name",
  "last()": "part[last()]/@name",
  count: "count(part)",
  "string functions": "concat(substring-before(description, ' '), '/', year)",
  nested: { path: "part", fields: { name: "@name", size: { path: "dataarea/@size", as: "number" } } },
  keyed: { path: "info", key: "@name", value: "@value" },
  xml: { path: "description", as: "xml" },
  "line()": "line()",
  ancestor: "../@name",
  "ancestor and content": "concat(../@name, '/', year)",
  "earlier sibling": "preceding-sibling::software[1]/year",
  "count of siblings": "count(preceding-sibling::software)",
};

/** A contender for each set of fields. */
export const contendersOf = (contender) => ({
  "ten simple fields": contender(SIMPLE),
  ...Object.fromEntries(Object.entries(ADDED).map(([kind, added]) => [`+ ${kind}`, contender({ ...SIMPLE, added })])),
});
