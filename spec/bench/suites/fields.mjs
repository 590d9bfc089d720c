import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { feed } from "../inputs.mjs";

export const about = "take @name, description and year of each software; the result is their count and CRC-32";

const summary = (rows) => `${rows.length}/${crc32(JSON.stringify(rows))}`;

export const contenders = {
  async pulltag(file) {
    const { records } = await import("pulltag");
    const fields = { name: "@name", description: "description", year: "year" };
    return () => summary([...records(file, "software", { fields, ignoreDTD: true })]);
  },

  async saxes(file) {
    const { SaxesParser } = await import("saxes");
    return () => {
      const rows = [];
      let field;
      const parser = new SaxesParser();
      parser.on("opentag", ({ name, attributes }) => {
        if (name === "software") rows.push({ name: attributes.name, description: "", year: "" });
        else if (rows.length > 0 && (name === "description" || name === "year")) field = name;
      });
      parser.on("text", (text) => {
        if (field) rows[rows.length - 1][field] += text;
      });
      parser.on("closetag", () => {
        field = undefined;
      });
      feed(file, parser);
      parser.close();
      return summary(rows);
    };
  },

  async "fast-xml-parser"(file) {
    const { XMLParser } = await import("fast-xml-parser");
    return () => {
      const parser = new XMLParser({ ignoreAttributes: false, parseTagValue: false, trimValues: false });
      const { software } = parser.parse(readFileSync(file, "utf8")).softwarelist;
      return summary(software.map((one) => ({ name: one["@_name"], description: one.description, year: one.year })));
    };
  },
};

export const commands = {
  xmlstarlet: (file) => [
    "xmlstarlet",
    ..."sel -T -t -m //software -v @name -v description -v year -n".split(" "),
    file,
  ],
};
