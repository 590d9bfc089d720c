import { software } from "../inputs.mjs";

export const about = "read a 2 KB document 20,000 times, each with a new reader; the result is the characters seen";
export const inputs = () => ["2 KB"];

const xmlString = `<?xml version="1.0" encoding="UTF-8"?>\n<softwarelist>\n${[1, 2, 3, 4, 5, 6].map(software).join("")}</softwarelist>`;

const repeated = (readOnce) => () => {
  let characters = 0;
  for (let turn = 0; turn < 20_000; turn++) characters += readOnce();
  return characters;
};

export const contenders = {
  async pulltag() {
    const { XmlReader } = await import("pulltag");
    return repeated(() => {
      let characters = 0;
      const reader = new XmlReader({ xmlString });
      while (reader.read()) {
        if (reader.nodeType === "Element") {
          characters += reader.name.length;
          while (reader.moveToNextAttribute()) characters += reader.value.length;
        } else if (reader.nodeType !== "XmlDeclaration") characters += reader.value.length;
      }
      return characters;
    });
  },

  async saxes() {
    const { SaxesParser } = await import("saxes");
    return repeated(() => {
      let characters = 0;
      const parser = new SaxesParser();
      parser.on("opentag", ({ name, attributes }) => {
        characters += name.length;
        for (const key in attributes) characters += attributes[key].length;
      });
      parser.on("text", (text) => {
        characters += text.length;
      });
      parser.write(xmlString).close();
      return characters;
    });
  },
};
