// Compiles the AssemblyScript into a module that contains its bytes. With --check, it only fails if that module is out
// of date.
import { readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const FOLDER = "lib/parse/fast/wasm";
const pages = Number(/^ {2}End = (\w+),/m.exec(readFileSync(`${FOLDER}/layout.ts`, "utf8"))[1]) / 2 ** 16;
const flags = `-O3 --converge --noAssert --disableWarning 112 --enable simd --runtime stub --initialMemory ${pages} --maximumMemory ${pages}`;

let binary;
const { error, stderr } = await asc.main([`${FOLDER}/main.as.ts`, "-o", "out.wasm", ...flags.split(" ")], {
  writeFile(_, bytes) {
    binary = bytes;
  },
});
if (error) throw new Error(`${stderr}${error.message}`);

const target = `${FOLDER}/compiled.ts`;
const text = `// Made from main.as.ts by \`npm run build:wasm\`. CI checks that it is current.
export const WASM: string =
  "${Buffer.from(binary).toString("base64")}";
`;
if (!process.argv.includes("--check")) writeFileSync(target, text);
else if (readFileSync(target, "utf8") !== text) throw new Error(`${target} is stale. Run: npm run build:wasm`);
