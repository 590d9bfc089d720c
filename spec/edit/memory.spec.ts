import assert from "node:assert/strict";
import { statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { EditedDocument } from "../../lib/edit/document.ts";
import { lockFile } from "../../lib/edit/lock.ts";
import { budgetFor } from "../../lib/edit/memory/budget.ts";
import { Claim } from "../../lib/edit/memory/claim.ts";
import { heapLimit } from "../../lib/edit/memory/heap.ts";
import { readParsedFile } from "../../lib/edit/parsed-file.ts";
import { Restart } from "../../lib/edit/restart.ts";
import { formSite, resource, write } from "../support/forms.ts";
import { CLI, fileWith, start, until } from "../support/world.ts";

const LARGE = 2 ** 20;
const READ = '<fp:read from="r" select="t"/>';
const nothing = async () => {};

/** A claim that holds a quarter of the heap, which is more than the budget. */
function greedyClaim(t) {
  const claim = new Claim(false);
  claim.hold({ heapBytes: heapLimit() / 4, bufferBytes: 0 }, LARGE);
  t.after(() => claim.release());
  return claim;
}

/** Serves a site with a heap of this many MB, and returns a function that sends it a request. */
async function serveWithHeap(t, { root }, heap) {
  const server = start(t, process.execPath, [`--max-old-space-size=${heap}`, CLI, "serve", root, "--port", "0"]);
  await until(() => /http:\S+\//.test(server.output), "the server listens");
  return async (query, form = undefined) => {
    const init = form && { method: "POST", body: new URLSearchParams(form) };
    const response = await fetch(`${/http:\S+\//.exec(server.output)[0]}?${query}`, init);
    return `${response.status} ${await response.text()}`;
  };
}

test("work on a large file waits while the budget is used up, and work on a small one does not", async (t) => {
  const [holder, done] = [greedyClaim(t), []];
  const large = new Claim(false).admit(LARGE, async () => done.push("large"));
  await new Claim(false).admit(100, async () => done.push("small"));
  await nextTurn();
  assert.deepEqual(done, ["small"]);
  holder.release();
  await large;
  assert.deepEqual(done, ["small", "large"]);
});

test("of two requests that hold memory and need more, one goes on and the other starts again", async (t) => {
  const [first, second] = [greedyClaim(t), greedyClaim(t)];
  await first.admit(LARGE, nothing);
  await assert.rejects(second.admit(LARGE, nothing), { lackedMemory: true });
  second.release();
  const again = new Claim(true);
  const admitted = again.admit(LARGE, nothing);
  first.release();
  await admitted;
  again.release();
});

test("a request that holds memory stops waiting for a lock whose holder waits for memory", async (t) => {
  const path = fileWith("<r/>");
  const [lock, holder] = [await lockFile(path, "d.xml"), greedyClaim(t)];
  const waitingForLock = holder.whileWaiting((signal) => lockFile(path, "d.xml", signal));
  const waitingForMemory = new Claim(false).admit(LARGE, nothing);
  await assert.rejects(waitingForLock, Restart);
  holder.release();
  await waitingForMemory;
  lock.release();
});

test("a wait for memory fails after a minute in which none is released", async (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  greedyClaim(t);
  const waiting = new Claim(false).admit(LARGE, nothing);
  await nextTurn();
  t.mock.timers.tick(60_000);
  await assert.rejects(waiting, { code: "LOCK" });
});

test("readers share an unchanged file, and see a change that keeps its size and time", async () => {
  const path = fileWith("<r>a</r>");
  const first = await readParsedFile(path, "d.xml");
  assert.equal((await readParsedFile(path, "d.xml")).table, first.table);
  const { atime, mtime } = statSync(path);
  writeFileSync(path, "<r>b</r>");
  utimesSync(path, atime, mtime);
  assert.deepEqual([(await readParsedFile(path, "d.xml")).table.text, first.table.text], ["<r>b</r>", "<r>a</r>"]);
});

test("a change to a file's DTD is seen", async () => {
  const site = formSite(resource("r", "d.xml", ".") + READ, {
    "d.xml": '<!DOCTYPE r SYSTEM "d.dtd"><r><t>&e;</t></r>',
    "d.dtd": '<!ENTITY e "old">',
  });
  assert.equal((await site.get()).text, "old");
  writeFileSync(join(site.root, "d.dtd"), '<!ENTITY e "new">');
  assert.equal((await site.get()).text, "new");
});

test("under a 768 MB heap a file of 15 MiB is read by eight requests at once, and then saved", async (t) => {
  const items = Array.from({ length: 340_000 }, (_, n) => `<i id="${n}"><t>text ${n}</t><p>${n % 50}</p></i>\n`);
  const page = `${resource("r", "d.xml", "i[@id='7']")}<fp:if-post>${write("t")}</fp:if-post>${READ}`;
  const ask = await serveWithHeap(t, formSite(page, { "d.xml": `<r>${items.join("")}</r>` }), 768);
  assert.deepEqual(await Promise.all(Array.from({ length: 8 }, () => ask(""))), Array(8).fill("200 text 7"));
  assert.equal(await ask("", { v: "new" }), "200 new");
});

test("reads and submissions that each take two of several dense files all finish in a small heap, and lose nothing", async (t) => {
  const names = ["a", "b", "c", "d"];
  const files = Object.fromEntries(names.map((name) => [`${name}.xml`, `<r><t>t</t><l/>${"<a/>".repeat(80_000)}</r>`]));
  const use = (file) =>
    `${resource("r", file, "l", "append")}<fp:read from="r" select="../t"/><fp:if-post>${write("e")}</fp:if-post>`;
  const site = formSite(use("${param.first}.xml") + use("${param.second}.xml"), files);
  const ask = await serveWithHeap(t, site, 64);
  const pairs = ["ab", "ba", "cd", "dc", "ac", "db"].map(([first, second]) => `first=${first}&second=${second}`);
  const answers = await Promise.all(pairs.flatMap((pair) => [ask(pair), ask(pair, { v: "x" })]));
  assert.deepEqual(answers, Array(12).fill("200 tt"));
  assert.deepEqual(
    names.map((name) => site.read(`${name}.xml`).match(/<e>/g).length),
    [3, 3, 3, 3],
  );
});

test("a file or a path that cannot fit in the heap is an error, and the server goes on", async (t) => {
  const site = formSite(resource("r", "${param.f}", "${param.p}"), {
    "file.xml": `<r>${"<a/>".repeat(1_200_000)}</r>`,
    "path.xml": `<r>${"<a/>".repeat(800_000)}</r>`,
    "small.xml": "<r><a/></r>",
  });
  const ask = await serveWithHeap(t, site, 64);
  assert.match(await ask("f=file.xml&p=a"), /"file.xml" needs more memory than the server has/);
  for (const path of ["a/self::a", "a/following::a", "self::r[a=a]"]) {
    assert.match(await ask(`f=path.xml&p=${path}`), /This path in "path.xml" needs more memory than the server has/);
  }
  assert.equal(await ask("f=path.xml&p=a[last()]"), "200 ");
  assert.equal(await ask("f=small.xml&p=a"), "200 ");
});

test("a request that fails twice to open a file for lack of memory releases all of it", async () => {
  const path = fileWith("<r>a</r>");
  const version = await readParsedFile(path, "d.xml");
  const claim = new Claim(false);
  claim.hold({ heapBytes: 0, bufferBytes: 2 * heapLimit() - 100 }, LARGE);
  for (const _ of [1, 2]) await assert.rejects(EditedDocument.open(path, "d.xml", claim), { code: "LIMIT" });
  claim.release();
  assert.deepEqual([version.table.text, budgetFor(0).heapBytes], ["<r>a</r>", 0]);
});
