// Folders, servers and processes that a spec sets up for itself, and that go away when it ends.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/cli.cjs");
export const BOOKS = join(ROOT, "fixtures/books.xml");

const folders = [];
process.once("exit", () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function folderWith(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "pulltag-")));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileWith = (content, name = "doc.xml") => join(folderWith({ [name]: content }), name);

/** Serves on loopback until the test ends, and gives the origin. */
export async function serve(t, listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

export async function until(condition, what, milliseconds = 60_000) {
  for (const deadline = Date.now() + milliseconds; !(await condition()); await sleep(5)) {
    assert.ok(Date.now() < deadline, `Gave up waiting until ${what}.`);
  }
}

export function pulltag(args, options = {}) {
  return spawnSync(process.execPath, [CLI, ...args], { encoding: "utf8", maxBuffer: 2 ** 28, ...options });
}

/** Starts a process that is killed when the test ends. What it prints gathers in `output`. */
export function start(t, command, args, options = {}) {
  const child = Object.assign(spawn(command, args, options), { output: "" });
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on("data", (data) => {
      child.output += data;
    });
  }
  t.after(() => child.kill("SIGKILL"));
  return child;
}

export async function serveSite(t, folder) {
  const child = start(t, process.execPath, [CLI, "serve", folder, "--port", "0"]);
  await until(() => /http:\S+\//.test(child.output) || child.exitCode !== null, "the server listens");
  return /http:\S+(?=\/)/.exec(child.output)?.[0] ?? assert.fail(child.output);
}

/** A program's path, and the options of a test that needs it. In CI such a test is never skipped. */
export function needing(...names) {
  const paths = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const path = paths.find(existsSync);
  if (!path && process.env.CI) throw new Error(`${names[0]} must be installed in CI.`);
  return { path, options: { skip: path ? false : `${names[0]} is not installed` } };
}

/** Whether this is `npm run test:all`. */
export const RUNS_ALL = process.env.ALL_SPECS === "1";

/** The options of a test that is too slow for `npm test`. */
export const slow = { skip: RUNS_ALL ? false : "runs in npm run test:all" };

/** Each open descriptor with its file. A count would miss a leak whenever an earlier test's file closes meanwhile. */
export const openFiles = () =>
  readdirSync("/dev/fd").flatMap((descriptor) => {
    const file = statSync(`/dev/fd/${descriptor}`, { throwIfNoEntry: false });
    return file ? [`${descriptor} ${file.dev} ${file.ino}`] : [];
  });

export const openedSince = (before) => openFiles().filter((file) => !before.includes(file));

export function recordingLogger() {
  const lines = [];
  const at = (level) => (message) => lines.push(`${level}: ${message}`);
  return { lines, debug() {}, info() {}, warn: at("warn"), error: at("error") };
}
