import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { writeCatalogue } from "../inputs.mjs";

export const about =
  "a post changes one value in the middle of a file, or has many errors; in each pair, linear time gives a ratio near 10";
export const inputs = (scratch) => [join(scratch, "edit")];

const editing = (count) => async (input) => {
  const { Engine, memoryLoader } = await import("pulltag/pages");
  const root = join(input, "..");
  const page = `<fp:resource id="r"><fp:resource-file>\${param.file}</fp:resource-file>
    <fp:resource-node>software[@name='title1000']</fp:resource-node></fp:resource><fp:write to="r" select="year">\${param.year}</fp:write>`;
  const engine = new Engine({ root, loaders: [memoryLoader({ "index.jsp": page })] });
  const post = async (file) => {
    const body = new URLSearchParams({ file: basename(file), year: Math.random() });
    return (await engine.fetch(new Request("http://localhost/", { method: "POST", body }))).status;
  };
  for (let turn = 0; turn < 5; turn++) await post(writeCatalogue(root, 2000));
  const file = writeCatalogue(root, count);
  return () => post(file);
};

const failing = (count) => async (input) => {
  const { Engine, memoryLoader } = await import("pulltag/pages");
  const root = join(input, "..");
  writeFileSync(join(root, "tags.xml"), "<r/>");
  const page = `<ul><fp:resource id="r"><fp:resource-file>tags.xml</fp:resource-file><fp:resource-node>.</fp:resource-node></fp:resource>
    <c:forEach var="tag" items="\${paramValues.tag}"><li><fp:write to="r" select="tag">\${tag}</fp:write></li></c:forEach></ul>`;
  const logger = { debug() {}, info() {}, warn() {}, error() {} };
  const engine = new Engine({ root, logger, loaders: [memoryLoader({ "index.jsp": page })] });
  const post = async (errors) => {
    const body = new URLSearchParams(Array(errors).fill(["tag", "\x01"]));
    return (await engine.fetch(new Request("http://localhost/", { method: "POST", body }))).status;
  };
  for (let turn = 0; turn < 5; turn++) await post(1000);
  return () => post(count);
};

export const contenders = {
  "1 MB": editing(2700),
  "10 MB": editing(27_000),
  "800 errors": failing(800),
  "8,000 errors": failing(8000),
};
