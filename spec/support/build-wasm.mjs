// Compiles each AssemblyScript file into a module that holds its bytes. With --check, only fails if one is stale.
import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import asc from "assemblyscript/asc";

/** Each source, and how many pages of 64 KiB its layout takes. */
const SOURCES = { "lib/parse/tape/indexer.as.ts": 25, "lib/input/utf8/decode.as.ts": 2 };

for (const [source, pages] of Object.entries(SOURCES)) {
  const flags = `-O3 --converge --noAssert --enable simd --runtime stub --initialMemory ${pages} --maximumMemory ${pages}`;
  let binary;
  const { error, stderr } = await asc.main([source, "-o", "out.wasm", ...flags.split(" ")], {
    writeFile(_, bytes) {
      binary = bytes;
    },
  });
  if (error) throw new Error(`${stderr}${error.message}`);

  const target = source.replace(".as.ts", ".compiled.ts");
  const text = `// Made from ${basename(source)} by \`npm run build:wasm\`. CI checks that it is current.
export const WASM: string =
  "${Buffer.from(binary).toString("base64")}";
`;
  if (!process.argv.includes("--check")) writeFileSync(target, text);
  else if (readFileSync(target, "utf8") !== text) throw new Error(`${target} is stale. Run: npm run build:wasm`);
}
