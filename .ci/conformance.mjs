// Runs the W3C XML Conformance Test Suite in strict mode: npm run conformance -- FOLDER [--no-fast-path]
// FOLDER is the extracted suite, with its xmlconf.xml, or contains an index.json that lists tests in the form used
// below.
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { records, XmlError, XmlReader } from "pulltag";

const folder = pathToFileURL(`${resolve(process.env.INIT_CWD ?? ".", process.argv[2] ?? "xmlconf")}/`);

const fastPath = !process.argv.includes("--no-fast-path");

function resolveEntity(systemId, baseUrl) {
  const url = new URL(systemId, baseUrl);
  return url.protocol === "file:" && existsSync(url) ? readFileSync(url) : null;
}

/** The tests that apply to a non-validating processor of XML 1.0, fifth edition, with namespaces. */
function* testsIn(element, outerBase) {
  const base = new URL(element.attr("xml:base") ?? ".", outerBase);
  const {
    ID,
    TYPE,
    URI,
    OUTPUT,
    ENTITIES = "none",
    NAMESPACE,
    EDITION = "5",
    VERSION = "1.0",
    RECOMMENDATION = "",
  } = element.attributes;
  const binds = TYPE !== "error" && EDITION.includes("5") && VERSION.includes("1.0") && !RECOMMENDATION.includes("1.1");
  if (element.name !== "TEST") for (const child of element.children) yield* testsIn(child, base);
  else if (binds) {
    const [file, output] = [URI, OUTPUT].map((path) => path && new URL(path, base));
    yield {
      id: ID,
      file,
      output,
      wellFormed: TYPE !== "not-wf",
      external: ENTITIES !== "none",
      xmlns: NAMESPACE !== "no",
    };
  }
}

function listTests() {
  const [index, manifest] = ["index.json", "xmlconf.xml"].map((name) => new URL(name, folder));
  if (existsSync(index)) return JSON.parse(readFileSync(index, "utf8")).tests;
  return [...records(manifest, "/*", { resolveEntity })].flatMap((root) => [...testsIn(root, folder)]);
}

const NAMED = { "&": "amp", "<": "lt", ">": "gt", '"': "quot" };
const canonicalText = (text) => text.replace(/[&<>"\t\n\r]/g, (one) => `&${NAMED[one] ?? `#${one.charCodeAt(0)}`};`);

function canonical({ nodeType, name, value, depth, attributes, isEmptyElement }) {
  if (nodeType === "EndElement") return `</${name}>`;
  if (nodeType === "Element") {
    const sorted = Object.keys(attributes)
      .sort()
      .map((key) => ` ${key}="${canonicalText(attributes[key])}"`);
    return `<${name}${sorted.join("")}>${isEmptyElement ? `</${name}>` : ""}`;
  }
  if (depth === 0 || nodeType === "Comment") return "";
  return nodeType === "ProcessingInstruction" ? `<?${name} ${value}?>` : canonicalText(value);
}

/** What is wrong with the outcome of a test, if anything. */
function problemWith({ file, output, wellFormed, xmlns }) {
  try {
    const root = [...new XmlReader(new URL(file, folder), { mode: "strict", xmlns, resolveEntity, fastPath })]
      .map(canonical)
      .join("");
    if (!wellFormed) return "was accepted";
    return output && !readFileSync(new URL(output, folder), "utf8").includes(root) ? `gave ${root}` : undefined;
  } catch (error) {
    return wellFormed || !(error instanceof XmlError) || error.code === "NOT_FOUND" ? error.message : undefined;
  }
}

const tests = listTests();
for (const [title, external] of [
  ["self-contained", false],
  ["with external entities", true],
]) {
  const group = tests.filter((one) => one.external === external);
  const failures = group.map((one) => [one.id, problemWith(one)]).filter(([, problem]) => problem);
  for (const [id, problem] of failures) console.log(`${id}: ${problem}`);
  console.log(`${title}: ${group.length - failures.length} of ${group.length}`);
  if (failures.length > 0 || group.length === 0) process.exitCode = 1;
}
