import { basename, join } from "node:path";
import { writeCatalogue } from "../inputs.mjs";

export const about = "a post changes one value in the middle of a file; linear time gives a ratio near 10";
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

export const contenders = { "1 MB": editing(2700), "10 MB": editing(27_000) };
