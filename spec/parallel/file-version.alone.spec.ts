import assert from "node:assert/strict";
import { once } from "node:events";
import { renameSync, rmSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { records } from "pulltag";
import { parallelRecords, split } from "pulltag/parallel";
import { CLI, folderWith, openedSince, openFiles, start } from "../support/world.ts";

const version = (mark, count) => `<r>\n${`<i v="${mark}">${"x".repeat(100)}</i>\n`.repeat(count)}</r>`;
const fields = { v: "@v" };
const CHANGED = { code: "IO", message: /changed while it was being read/ };

/** An old file, and ways to change it. The new version has the same size, and when it replaces, the same time. */
function changing(count = 4000) {
  const folder = folderWith({ "d.xml": version("old", count), "next.xml": version("new", count) });
  const [file, next] = [join(folder, "d.xml"), join(folder, "next.xml")];
  for (const path of [file, next]) utimesSync(path, 1000, 1000);
  let isDone = false;
  const firstTime = (change) => () => {
    if (!isDone) change();
    isDone = true;
  };
  return {
    file,
    replace: firstTime(() => renameSync(next, file)),
    remove: firstTime(() => rmSync(file)),
    overwrite: firstTime(() => writeFileSync(file, version("new", count), { flag: "r+" })),
    truncate: firstTime(() => truncateSync(file, 100)),
  };
}

async function marksOf(rows, change, marks = {}) {
  for await (const { v } of rows) {
    marks[v] = (marks[v] ?? 0) + 1;
    change();
  }
  return marks;
}

const onThreads = (file) => parallelRecords(file, "i", { fields, jobs: 2, partSize: 10_000 });

test("threads keep reading the version that was opened when the file is replaced or deleted", async () => {
  for (const change of ["replace", "remove"]) {
    const one = changing();
    assert.deepEqual(await marksOf(onThreads(one.file), one[change]), { old: 4000 });
  }
});

test("a file that is changed in place is an error, and gives no record of the new version", async () => {
  for (const change of ["overwrite", "truncate"]) {
    const one = changing();
    const marks = {};
    await assert.rejects(marksOf(onThreads(one.file), one[change], marks), CHANGED);
    assert.deepEqual(Object.keys(marks), ["old"]);
  }
});

test("--jobs prints one version of a file that is replaced while it runs", async (t) => {
  const { file, replace } = changing(150_000);
  const child = start(t, process.execPath, [CLI, "select", file, "i", "-f", "@v", "--jobs", "2"]);
  child.stdout.once("data", replace);
  assert.equal((await once(child, "close"))[0], 0);
  assert.ok(child.output === '{"v":"old"}\n'.repeat(150_000));
});

test("a range is read to its end when its file is replaced, and fails when it is changed in place", async () => {
  const read = async (one, change) => {
    const [, range] = await split(one.file, "i", { parts: 2 });
    return marksOf(records(range, "i", { fields }), one[change]);
  };
  assert.deepEqual(await read(changing(), "replace"), { old: 1999 });
  await assert.rejects(read(changing(), "overwrite"), CHANGED);
});

test("split takes its split points and its digest from one version", async () => {
  const replaced = changing();
  const before = await split(replaced.file, "i", { parts: 3 });
  assert.deepEqual(await split(replaced.file, "i", { parts: 3, onProgress: replaced.replace }), before);
  const overwritten = changing();
  await assert.rejects(split(overwritten.file, "i", { parts: 3, onProgress: overwritten.overwrite }), CHANGED);
});

test("the file is closed at the end, after an error, and when the loop is left", async () => {
  await marksOf(onThreads(changing().file), () => {});
  const before = openFiles();
  const [whole, changed] = [changing(), changing()];
  await marksOf(onThreads(whole.file), () => {});
  await assert.rejects(marksOf(onThreads(changed.file), changed.overwrite));
  for await (const _ of onThreads(whole.file)) break;
  await split(whole.file, "i");
  assert.deepEqual(openedSince(before), []);
});
