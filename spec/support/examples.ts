// Runs the examples of a page of the manual, in order, in one folder that holds books.xml.
//   ```js             is run; a ```text block right after it is its output
//   ```console        each "$ " line is run, and the lines after it are its output
//   ```… title=FILE   is written to that file
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { BOOKS } from "./world.ts";

/** Makes an example that listens do so on loopback, ask itself for its front page, print that, and end. */
const VISIT = `import { Server } from "node:http";
const { listen } = Server.prototype;
Server.prototype.listen = function () {
  return listen.call(this, 0, "127.0.0.1", async () => {
    process.stdout.write(await (await fetch("http://127.0.0.1:" + this.address().port)).text());
    this.close().closeAllConnections();
  });
};`;

const tidy = (text) => text.replace(/[ \t]+$/gm, "").trim();

/** Gives the number of examples that were run. */
export async function runExamples(markdown, folder) {
  copyFileSync(BOOKS, join(folder, "books.xml"));
  writeFileSync(join(folder, "visit.mjs"), VISIT);
  const env = {
    ...process.env,
    PATH: join(folder, "node_modules/.bin") + delimiter + process.env.PATH,
    NO_COLOR: "1",
    FORCE_COLOR: undefined,
  };
  const run = (line) =>
    promisify(execFile)("bash", ["-o", "pipefail", "-c", `{ ${line}\n} 2>&1`], { cwd: folder, env });
  const blocks = [...markdown.matchAll(/^```(\w*)(?: title=(\S+))?\n(.*?)^```$/gms)];
  let count = 0;
  for (const [at, [, language, title, code]] of blocks.entries()) {
    if (title || language === "js") {
      const file = join(folder, title ?? "example.mjs");
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, code);
    }
    if (language === "js" && !title) {
      const { stdout } = await run("node --import ./visit.mjs example.mjs").catch((error) =>
        assert.fail(`${code}\n${error.stdout}`),
      );
      assert.equal(tidy(stdout), blocks[at + 1]?.[1] === "text" ? tidy(blocks[at + 1][3]) : "", code);
      count++;
    }
    for (const [, line, expected] of language === "console" ? code.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm) : []) {
      assert.equal(tidy((await run(line).catch((error) => error)).stdout), tidy(expected), line);
      count++;
    }
  }
  return count;
}
