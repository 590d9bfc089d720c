// Prints every node and attribute of a file as HTML: npm start -- FILE
import { resolve } from "node:path";
import {
  Attributes,
  getAttributeName,
  getAttributeValue,
  getName,
  getValue,
  html,
  render,
  XMLTextReader,
  XmlError,
} from "pulltag";

const [file] = process.argv.slice(2);
const isPath = file !== undefined && !file.includes("://");
// npm runs scripts in the package's folder. INIT_CWD is the folder in which the user ran npm.
const xmlData = isPath
  ? resolve(process.env.INIT_CWD ?? ".", file)
  : (file ?? new URL("../../fixtures/books.xml", import.meta.url));

const attributes = Attributes(html` <i>${getAttributeName()}=${getAttributeValue()}</i>`);
const onWarning = (warning) => console.error(`warning: ${warning.message}`);
const page = XMLTextReader({ xmlData, onWarning }, html`<p><b>${getName()}</b> ${getValue()}${attributes}</p>\n`);

try {
  await render(page, process.stdout);
} catch (error) {
  if (error.code !== "EPIPE") {
    console.error(error instanceof XmlError ? error.message : error);
    process.exitCode = 1;
  }
}
