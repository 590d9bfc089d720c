import { readFileSync } from "node:fs";

export const about = "make an ordinary object of each child of the root; the result is their count";

export const contenders = {
  async pulltag(file) {
    const { records } = await import("pulltag");
    return () => {
      let count = 0;
      for (const _ of records(file, "/*/*", { plain: true, ignoreDTD: true })) count++;
      return count;
    };
  },

  async "fast-xml-parser"(file) {
    const { XMLParser } = await import("fast-xml-parser");
    return () => {
      const options = { ignoreAttributes: false, attributeNamePrefix: "@", parseTagValue: false, ignorePiTags: true };
      const [root] = Object.values(new XMLParser(options).parse(readFileSync(file, "utf8")));
      return Object.entries(root).flatMap(([name, value]) => (/^[@#]/.test(name) ? [] : value)).length;
    };
  },

  // By default txml leaves references such as &amp; as they are, so it does less than the others.
  async txml(file) {
    const { parse, simplify } = await import("txml");
    return () => {
      const isElement = (node) => typeof node === "object" && !node.tagName.startsWith("?");
      const root = parse(readFileSync(file, "utf8"), { noChildNodes: [] }).find(isElement);
      return Object.values(simplify(root.children.filter(isElement))).flat().length;
    };
  },
};
