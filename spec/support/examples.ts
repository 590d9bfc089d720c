// Runs the examples of a page of the manual, in order, in one folder that contains books.xml.
//   ```js, ```ts      is run; a ```text block right after it is its output
//   ```console        each "$ " line is run, and the lines after it are its output
//   ```sh server      is started in the background; after it, localhost:3000 means that server
//   ```… title=FILE   is written to that file
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { transformSync } from "esbuild";
import { BOOKS, ROOT, until } from "./world.ts";

const PRELOAD = new URL("example-preload.mjs", import.meta.url).href;

/** The README and every page under docs/, relative to the project's root. */
export const MANUAL = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** These guides run in `npm run test:package`, in a project that has these packages. */
export const FRAMEWORK_GUIDES = {
  "docs/guides/nextjs.md": [
    "next@15.5.31",
    "react@19",
    "react-dom@19",
    "typescript@5",
    "@types/react@19",
    "@types/node@20",
  ],
  "docs/guides/astro.md": ["astro@5.17.3"],
};

export const readPage = (page) => readFileSync(join(ROOT, page), "utf8");

export function blocksOf(markdown) {
  return Array.from(markdown.matchAll(/^```(\w*)(?: title=(\S+)| (server))?\n(.*?)^```$/gms), (match) => {
    const [, language, title, server, code] = match;
    return { language, title, isServer: server !== undefined, code };
  });
}

const tidy = (text) => text.replace(/[ \t]+$/gm, "").trim();

function save(file, content) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
}

async function startServer(line, { cwd, env }) {
  const preloaded = { ...env, NODE_OPTIONS: `--import ${PRELOAD}`, KEEP_LISTENING: "1" };
  const child = spawn("bash", ["-c", `{ ${line}\n} 2>&1`], { cwd, env: preloaded, detached: true });
  let output = "";
  child.stdout.on("data", (data) => {
    output += data;
  });
  const address = () => /^Example server: (\S+)\n/m.exec(output)?.[1];
  await until(() => address() || child.exitCode !== null, "the example listens", 240_000);
  assert.ok(address(), output);
  return { address: address(), stop: () => process.kill(-child.pid, "SIGKILL") };
}

/** Returns the number of examples that were run. */
export async function runExamples(markdown, cwd) {
  copyFileSync(BOOKS, join(cwd, "books.xml"));
  const env = {
    ...process.env,
    PATH: join(cwd, "node_modules/.bin") + delimiter + process.env.PATH,
    NO_COLOR: "1",
    FORCE_COLOR: undefined,
    NEXT_TELEMETRY_DISABLED: "1",
    ASTRO_TELEMETRY_DISABLED: "1",
  };
  const run = (line) => promisify(execFile)("bash", ["-o", "pipefail", "-c", `{ ${line}\n} 2>&1`], { cwd, env });
  const blocks = blocksOf(markdown);
  let server = null;
  let count = 0;
  try {
    for (const [at, { language, title, isServer, code }] of blocks.entries()) {
      if (title) save(join(cwd, title), code);
      else if (isServer) {
        server?.stop();
        server = await startServer(code, { cwd, env });
      } else if (language === "js" || language === "ts") {
        save(join(cwd, "example.mjs"), language === "js" ? code : transformSync(code, { loader: "ts" }).code);
        const { stdout } = await run(`node --import ${PRELOAD} example.mjs`).catch((error) =>
          assert.fail(`${code}\n${error.stdout}`),
        );
        assert.equal(tidy(stdout), blocks[at + 1]?.language === "text" ? tidy(blocks[at + 1].code) : "", code);
        count++;
      } else if (language === "console") {
        for (const [, line, expected] of code.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
          const { stdout } = await run(line.replace("localhost:3000", server?.address)).catch((error) => error);
          assert.equal(tidy(stdout), tidy(expected), line);
          count++;
        }
      }
    }
  } finally {
    server?.stop();
  }
  return count;
}
