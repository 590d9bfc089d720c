import { readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { crc32 } from "node:zlib";
import { writeCatalogue } from "../inputs.mjs";

export const about = "render a table of records, after a warm-up as in a server; the result is the output's CRC-32";
export const inputs = (scratch) => [1000, 100_000].map((count) => writeCatalogue(scratch, count));

const row = (name, description, year) => `<tr><td>${name}</td><td>${description}</td><td>${year}</td></tr>\n`;

/** `prepare` gives a function that renders a file into a sink. A small table is rendered 50 times, for the mean. */
const contender = (prepare) => async (file) => {
  const renderFile = await prepare(dirname(file));
  const small = writeCatalogue(dirname(file), 1000);
  for (let turn = 0; turn < 20; turn++) await renderFile(small, () => {});
  const turns = file === small ? 50 : 1;
  return async () => {
    let [result, firstByte] = [0, 0];
    for (let turn = 0; turn < turns; turn++) {
      const start = performance.now();
      result = 0;
      await renderFile(file, (text) => {
        if (result === 0) firstByte += (performance.now() - start) / turns;
        result = crc32(text, result);
      });
    }
    return { result, firstByte, turns };
  };
};

export const contenders = {
  page: contender(async (root) => {
    const { Engine, memoryLoader } = await import("pulltag/pages");
    const cells = [
      '<sax:getAttributeValue name="name"/>',
      '<sax:getValue select="description"/>',
      '<sax:getValue select="year"/>',
    ];
    const page = `<table><sax:XMLTextReader xmlData="\${file}" select="software">${row(...cells)}</sax:XMLTextReader></table>`;
    const engine = new Engine({ root, loaders: [memoryLoader({ page })] });
    return async (file, sink) => (await engine.getTemplate("page")).merge({ file: basename(file) }, sink);
  }),

  functions: contender(async () => {
    const { XMLTextReader, getAttributeValue, getValue, html, render } = await import("pulltag");
    const [name, description, year] = [
      getAttributeValue({ name: "name" }),
      getValue({ select: "description" }),
      getValue({ select: "year" }),
    ];
    const rows = XMLTextReader(
      { xmlData: ({ variables }) => variables.get("file"), select: "software" },
      html`<tr><td>${name}</td><td>${description}</td><td>${year}</td></tr>\n`,
    );
    const table = html`<table>${rows}</table>`;
    return (file, sink) => render(table, sink, { variables: { file } });
  }),

  fields: contender(async () => {
    const { XMLTextReader, html, render } = await import("pulltag");
    const fields = { name: "@name", description: "description", year: "year" };
    const rows = XMLTextReader(
      { xmlData: ({ variables }) => variables.get("file"), select: "software", fields },
      ({ name, description, year }) => html`<tr><td>${name}</td><td>${description}</td><td>${year}</td></tr>\n`,
    );
    const table = html`<table>${rows}</table>`;
    return (file, sink) => render(table, sink, { variables: { file } });
  }),

  "fast-xml-parser + LiquidJS": contender(async () => {
    const [{ XMLParser }, { Liquid }] = await Promise.all([import("fast-xml-parser"), import("liquidjs")]);
    const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "", parseTagValue: false });
    const liquid = new Liquid({ outputEscape: "escape" });
    const template = liquid.parse(
      `<table>{% for s in software %}${row("{{s.name}}", "{{s.description}}", "{{s.year}}")}{% endfor %}</table>`,
    );
    return (file, sink) => sink(liquid.renderSync(template, parser.parse(readFileSync(file, "utf8")).softwarelist));
  }),
};
