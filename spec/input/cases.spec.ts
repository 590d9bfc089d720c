import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { records } from "../../lib/index.ts";
import { collect, faultOf, inChunks } from "../support/reading.ts";
import { ROOT } from "../support/world.ts";

const folder = join(ROOT, "fixtures/cases/inputs");

async function read(source, mode) {
  let warns = false;
  const onWarning = () => {
    warns = true;
  };
  const roots = await collect(records(source, "/*", { mode, onWarning }));
  const ownText = ({ content }) => content.filter((child) => typeof child === "string").join("");
  const elements = roots
    .flatMap((root) => [root, ...root.findAll(".//*")])
    .map((one) => [one.name, ownText(one).trim(), { ...one.attributes }]);
  return { elements, warns };
}

for (const entry of JSON.parse(readFileSync(join(folder, "index.json"), "utf8")).cases) {
  for (const mode of ["normal", "lenient"]) {
    test(`${entry.trait} (${mode})`, async () => {
      const { error, elements, warns = false } = entry[mode] ?? entry.both;
      const path = join(folder, entry.file);
      const bytes = readFileSync(path);
      for (const source of bytes.includes(".dtd") ? [path] : [path, inChunks(bytes, [3])]) {
        if (error) assert.match((await faultOf(() => read(source, mode))).reason, new RegExp(error, "i"));
        else assert.deepEqual(await read(source, mode), { elements, warns });
      }
    });
  }
}
