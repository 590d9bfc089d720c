import { createWriteStream } from "node:fs";
import { devNull } from "node:os";
import { fileURLToPath } from "node:url";

export const about = "convert a catalog of software to HTML with five rules";

export const contenders = {
  async pulltag(xmlData) {
    const { children, getAttributeValue, html, match, render, transform } = await import("pulltag");
    const attribute = (name) => getAttributeValue({ name });
    const page = transform(
      { xmlData },
      match({ select: "info" }),
      match({ select: "software" }, html`<section id="${attribute("name")}">${children()}</section>`),
      match({ select: "description" }, html`<h2>${children()}</h2>`),
      match({ select: "rom" }, html`<a href="${attribute("name")}">${attribute("size")}</a>`),
      match({ select: "year | publisher" }, html`<i>${children()}</i>`),
    );
    return () => render(page, createWriteStream(devNull));
  },

  async "fields and element"(xmlData) {
    const { children, element, match, render, transform } = await import("pulltag");
    const page = transform(
      { xmlData },
      match({ select: "info" }),
      match({ select: "software", fields: { id: "@name" } }, (row) => element("section", row, children())),
      match({ select: "description" }, element("h2", children())),
      match({ select: "rom", fields: { href: "@name", size: "@size" } }, ({ href, size }) =>
        element("a", { href }, size),
      ),
      match({ select: "year | publisher" }, element("i", children())),
    );
    return () => render(page, createWriteStream(devNull));
  },
};

export const commands = {
  xsltproc: (file) => ["xsltproc", fileURLToPath(new URL("../transform.xsl", import.meta.url)), file],
};
