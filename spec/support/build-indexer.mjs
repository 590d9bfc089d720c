// Compiles the indexer into a module that holds its bytes. With --check, only fails if that module is stale.
import { readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const TARGET = "lib/parse/tape/indexer.compiled.ts";
const flags = "-O3 --converge --noAssert --enable simd --runtime stub --initialMemory 25 --maximumMemory 25";

let binary;
const { error, stderr } = await asc.main(["lib/parse/tape/indexer.as.ts", "-o", "indexer.wasm", ...flags.split(" ")], {
  writeFile(_, bytes) {
    binary = bytes;
  },
});
if (error) throw new Error(`${stderr}${error.message}`);

const text = `// Made from indexer.as.ts by \`npm run build:indexer\`. CI checks that it is current.
export const INDEXER: string =
  "${Buffer.from(binary).toString("base64")}";
`;
if (!process.argv.includes("--check")) writeFileSync(TARGET, text);
else if (readFileSync(TARGET, "utf8") !== text) throw new Error(`${TARGET} is stale. Run: npm run build:indexer`);
