import assert from "node:assert/strict";
import { statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { readParsedFile } from "../../lib/edit/parsed-file.ts";
import { Permit } from "../../lib/edit/permit.ts";
import { Restart, Transaction } from "../../lib/edit/transaction.ts";
import { formSite, resource, write } from "../support/forms.ts";
import { CLI, fileWith, folderWith, slow, start, until } from "../support/world.ts";

const LARGE = 2 ** 20;
const READ = '<fp:read from="r" select="t"/>';

const sized = (size, copy = Symbol()) => ({ copy, size });

/** A permit that leaves no room for other large files. */
function greedyPermit(t) {
  const permit = new Permit();
  assert.ok(permit.tryCover([sized(40 * LARGE)]));
  t.after(() => permit.release());
  return permit;
}

function postTransaction(t, expected = new Map()) {
  const transaction = new Transaction(true, expected);
  t.after(() => transaction.release());
  return transaction;
}

function getTransaction(t) {
  const transaction = new Transaction(false, new Map());
  t.after(() => transaction.release());
  return transaction;
}

const largeFile = () => fileWith(`<r>${"x".repeat(LARGE)}</r>`);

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

test("a large file waits while others use up the shared amount, and a small one does not", async (t) => {
  const [holder, done] = [greedyPermit(t), []];
  const large = postTransaction(t)
    .open(largeFile(), "large.xml")
    .then(() => done.push("large"));
  await postTransaction(t).open(fileWith("<r/>"), "small.xml");
  await sleep(50);
  assert.deepEqual(done, []);
  holder.release();
  await large;
  assert.deepEqual(done, ["large"]);
});

test("a file counts once, however many requests read it or wait for its lock", async (t) => {
  const path = largeFile();
  for (let reader = 0; reader < 40; reader++) await getTransaction(t).open(path, "d.xml");
  const writers = Array.from({ length: 40 }, () => postTransaction(t));
  const opened = writers.map((writer) => writer.open(path, "d.xml").then(() => writer));
  await Promise.race(opened);
  await sleep(50);
  assert.equal((await getTransaction(t).open(largeFile(), "other.xml")).name, "other.xml");
  await Promise.all(opened.map(async (writer) => (await writer).release()));
});

test("a file that readers cannot share counts for each of them", async (t) => {
  const holder = new Permit();
  holder.tryCover([sized(29.5 * LARGE)]);
  t.after(() => holder.release());
  const path = join(
    folderWith({ "d.dtd": "", "d.xml": `<!DOCTYPE r SYSTEM "d.dtd"><r>${"x".repeat(LARGE)}</r>` }),
    "d.xml",
  );
  const results = await Promise.allSettled(Array.from({ length: 6 }, () => getTransaction(t).open(path, "d.xml")));
  const outcomes = results.map(({ reason }) => (reason instanceof Restart ? "restart" : (reason ?? "open")));
  assert.deepEqual(outcomes.sort(), ["open", "open", "open", "restart", "restart", "restart"]);
});

test("small files and large files do not count against each other", async (t) => {
  const small = new Permit();
  assert.ok(small.tryCover(Array.from({ length: 200 }, () => sized(250_000))));
  await getTransaction(t).open(largeFile(), "large.xml");
  small.release();
  greedyPermit(t);
  const page = getTransaction(t);
  for (const name of "abc") await page.open(fileWith(`<r>${"x".repeat(200_000)}</r>`), name);
});

test("new readers of an open large file do not overtake a request that waits", async (t) => {
  const [popular, order] = [[sized(40 * LARGE, "popular")], []];
  const first = new Permit();
  first.tryCover(popular);
  const turns = Object.entries({ waiter: [sized(LARGE)], reader: popular }).map(async ([name, files]) => {
    const permit = new Permit();
    t.after(() => permit.release());
    await permit.cover(files);
    order.push(name);
  });
  const small = new Permit();
  await small.cover([sized(10)]);
  small.release();
  await sleep(10);
  first.release();
  await Promise.all(turns);
  assert.deepEqual(order, ["waiter", "reader"]);
});

test("a request that holds a lock restarts instead of waiting for a permit, and then waits without the lock", async (t) => {
  const [holder, expected] = [greedyPermit(t), new Map()];
  const [small, large] = [fileWith("<r/>"), largeFile()];
  const first = postTransaction(t, expected);
  await first.open(small, "small.xml");
  await assert.rejects(first.open(large, "large.xml"), Restart);
  first.release();
  const second = postTransaction(t, expected);
  const opening = second.open(small, "small.xml");
  const other = postTransaction(t);
  await other.open(small, "small.xml");
  other.release();
  holder.release();
  await opening;
  greedyPermit(t);
  assert.equal((await second.open(large, "large.xml")).name, "large.xml");
});

test("a page may open more than the shared amount, up to 256 MiB", async (t) => {
  const transaction = new Transaction(false, new Map([["earlier", { name: "earlier", ...sized(254.5 * LARGE) }]]));
  t.after(() => transaction.release());
  await transaction.open(largeFile(), "a.xml");
  await assert.rejects(transaction.open(largeFile(), "b.xml"), { code: "LIMIT", message: /"b.xml".*256 MiB/ });
});

test("a wait for a permit fails after a minute in which none is released", async (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  greedyPermit(t);
  const waiting = new Permit().cover([sized(LARGE)]);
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

test("readers that arrive together share one parsed copy", async () => {
  const path = fileWith(`<r>${"<a/>".repeat(200_000)}</r>`);
  const [first, second] = await Promise.all([readParsedFile(path, "d.xml"), readParsedFile(path, "d.xml")]);
  assert.ok(first.table === second.table);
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

test("under a 768 MB heap a file of 15 MiB is read by eight requests at once, and then saved", slow, async (t) => {
  const items = Array.from({ length: 340_000 }, (_, n) => `<i id="${n}"><t>text ${n}</t><p>${n % 50}</p></i>\n`);
  const page = `${resource("r", "d.xml", "i[@id='7']")}<fp:if-post>${write("t")}</fp:if-post>${READ}`;
  const ask = await serveWithHeap(t, formSite(page, { "d.xml": `<r>${items.join("")}</r>` }), 768);
  assert.deepEqual(await Promise.all(Array.from({ length: 8 }, () => ask(""))), Array(8).fill("200 text 7"));
  assert.equal(await ask("", { v: "new" }), "200 new");
});

test(
  "reads and submissions that each take two of several dense files all finish in a small heap, and lose nothing",
  slow,
  async (t) => {
    const names = ["a", "b", "c", "d"];
    const files = Object.fromEntries(
      names.map((name) => [`${name}.xml`, `<r><t>t</t><l/>${"<a/>".repeat(80_000)}</r>`]),
    );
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
  },
);

test(
  "submissions that each take two files and together exceed the shared amount all finish, and lose nothing",
  slow,
  async (t) => {
    const names = ["a", "b", "c"];
    const files = Object.fromEntries(names.map((name) => [`${name}.xml`, `<r><l/>${"x".repeat(12 * LARGE)}</r>`]));
    const use = (file) => resource("r", file, "l", "append") + write("e");
    const site = formSite(use("${param.first}.xml") + use("${param.second}.xml"), files);
    const ask = await serveWithHeap(t, site, 256);
    const pairs = ["ab", "ba", "bc", "cb", "ac", "ca"].map(([first, second]) => `first=${first}&second=${second}`);
    assert.deepEqual(await Promise.all(pairs.map((pair) => ask(pair, { v: "x" }))), Array(6).fill("200 "));
    assert.deepEqual(
      names.map((name) => site.read(`${name}.xml`).match(/<e>/g).length),
      [4, 4, 4],
    );
  },
);

test(
  "a file that expands too far or a path that visits too much is an error, and the server goes on",
  slow,
  async (t) => {
    const entity = `<!DOCTYPE r [<!ENTITY e "${"x".repeat(9 * LARGE)}">]>`;
    const site = formSite(resource("r", "${param.f}", "${param.p}"), {
      "file.xml": `${entity}<r>${"<a>&e;</a>".repeat(8)}</r>`,
      "path.xml": `<r>${"<a/>".repeat(8000)}</r>`,
    });
    const ask = await serveWithHeap(t, site, 768);
    assert.match(await ask("f=file.xml&p=a"), /"file.xml" expands to more nodes or text than a form can keep/);
    assert.match(
      await ask("f=path.xml&p=a/following::a[position()>1]"),
      /This path visits too many nodes in "path.xml"/,
    );
    assert.equal(await ask("f=path.xml&p=a[last()]"), "200 ");
  },
);
