import { crc32 } from "node:zlib";
import { escapeHtml, feed } from "../inputs.mjs";

export const about = "print every node and attribute as HTML; the result is the CRC-32 of the output";

export async function everyNode(xmlData) {
  const { XMLTextReader, Attributes, getName, getValue, getAttributeName, getAttributeValue, html } = await import(
    "pulltag"
  );
  const attributes = Attributes(html` <i>${getAttributeName()}=${getAttributeValue()}</i>`);
  return XMLTextReader({ xmlData, ignoreDTD: true }, html`<p>${getName()}: ${getValue()}${attributes}</p>\n`);
}

export const contenders = {
  async pulltag(file) {
    const { render } = await import("pulltag");
    const page = await everyNode(file);
    return async () => {
      let sum = 0;
      await render(page, (text) => {
        sum = crc32(text, sum);
      });
      return sum;
    };
  },

  async saxes(file) {
    const { SaxesParser } = await import("saxes");
    return () => {
      let [sum, output, text, open] = [0, "", "", undefined];
      const print = (isBeforeChild) => {
        const isBlank = !/[^ \t\r\n]/.test(text);
        if (open) {
          output += `<p>${escapeHtml(open.name)}: ${isBlank && isBeforeChild ? "" : escapeHtml(text)}`;
          for (const name in open.attributes)
            output += ` <i>${escapeHtml(name)}=${escapeHtml(open.attributes[name])}</i>`;
          output += "</p>\n";
        } else if (!isBlank) output += `<p>#text: ${escapeHtml(text)}</p>\n`;
        text = "";
        if (output.length < 16384) return;
        sum = crc32(output, sum);
        output = "";
      };
      const parser = new SaxesParser();
      const gather = (more) => {
        text += more;
      };
      parser.on("opentag", (tag) => {
        print(true);
        open = tag;
      });
      parser.on("closetag", () => {
        print(false);
        open = undefined;
      });
      parser.on("text", gather);
      parser.on("cdata", gather);
      feed(file, parser);
      parser.close();
      return crc32(output, sum);
    };
  },
};
