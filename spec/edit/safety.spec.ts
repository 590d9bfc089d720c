import assert from "node:assert/strict";
import { once } from "node:events";
import fs, { existsSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { PendingFile } from "../../lib/files/pending-file.ts";
import { records } from "../../lib/index.ts";
import { formSite, resource, write } from "../support/forms.ts";
import { ROOT, slow, start, until } from "../support/world.ts";

const APPEND = `${resource("r", "d.xml", "e[last()]", "insert-after")}${write(".")}<fp:redirect>done</fp:redirect>`;
const entries = (site, name = "d.xml") => [...records(join(site.root, name), "e")].map(({ text }) => text);

/** A process with an engine on the site, in which `body` can call `post`. */
function writer(t, { root }, body) {
  const script = `const { Engine } = await import("pulltag/pages"); const engine = new Engine({ root: process.argv[1] });
    const post = async (v) => (await engine.fetch(new Request("http://site.test/", { method: "POST", body: new URLSearchParams({ v }) }))).status;
    ${body}`;
  return start(t, process.execPath, ["--input-type=module", "-e", script, root], { cwd: ROOT });
}

test("200 concurrent submissions from two processes are all saved", slow, async (t) => {
  const site = formSite(APPEND, { "d.xml": "<r>\n  <e>first</e>\n</r>" });
  const posts = (name) => Array.from({ length: 100 }, (_, n) => `${name}${n}`);
  const writers = ["a", "b"].map((name) =>
    writer(t, site, `console.log(...new Set(await Promise.all(${JSON.stringify(posts(name))}.map(post))))`),
  );
  await Promise.all(writers.map((child) => once(child, "close")));
  assert.deepEqual(
    writers.map(({ output }) => output),
    ["303\n", "303\n"],
  );
  assert.deepEqual(entries(site).sort(), ["first", ...posts("a"), ...posts("b")].sort());
});

test("submissions that lock two files in opposite orders neither deadlock nor lose an entry", async () => {
  const append = (file) => resource("r", file, "e", "insert-after") + write(".");
  const site = formSite(append("${param.first}") + append("${param.second}"), {
    "a.xml": "<r><e/></r>",
    "b.xml": "<r><e/></r>",
  });
  const orders = Array.from({ length: 30 }, (_, n) => ({
    v: n,
    first: n % 2 ? "a.xml" : "b.xml",
    second: n % 2 ? "b.xml" : "a.xml",
  }));
  const answers = await Promise.all(orders.map((fields) => site.post(fields)));
  assert.deepEqual([...new Set(answers.map(({ status }) => status))], [200]);
  assert.deepEqual([entries(site, "a.xml").length, entries(site, "b.xml").length], [31, 31]);
});

test(
  "a writer that is killed leaves the old file or the new one, whole, and the next submission succeeds",
  slow,
  async (t) => {
    const site = formSite(APPEND, { "d.xml": `<r><!--${"x".repeat(2e6)}--><e>first</e></r>` });
    const lock = join(site.root, "d.xml.lock");
    const isWriting = () => site.names().some((name) => name.endsWith("-tmp"));
    const moments = [
      () => until(isWriting, "it writes"),
      () => sleep(0),
      () => sleep(11),
      () => sleep(37),
      () => until(() => existsSync(lock), "it holds the lock"),
    ];
    for (const moment of moments) {
      const before = entries(site).length;
      const child = writer(t, site, 'for (;;) console.log(await post("x"))');
      await until(() => child.output !== "", "the writer has saved once");
      await moment();
      child.kill("SIGKILL");
      await once(child, "close");
      const unreported = entries(site).length - before - child.output.match(/303/g).length;
      assert.ok(unreported === 0 || unreported === 1);
      // Only the last lock is left to go stale by itself; ageing the others saves the wait.
      if (moment !== moments.at(-1) && existsSync(lock)) utimesSync(lock, 0, 0);
      assert.equal((await site.post({ v: "next" })).status, 303);
      assert.deepEqual([entries(site).at(-1), site.names()], ["next", ["d.xml", "index.jsp"]]);
    }
  },
);

const failing = (code) => () => Promise.reject(Object.assign(new Error(`${code}: /secret/path`), { code }));

test("a failed write or rename reports an error, does not redirect, and leaves every file as it was", async (t) => {
  const page = resource("r", "o.xml", ".") + write(".") + APPEND;
  const breakages = [
    () => t.mock.method(fs.promises, "rename", failing("EXDEV")),
    () => t.mock.method(PendingFile.prototype, "write").mock.mockImplementationOnce(failing("ENOSPC"), 1),
  ];
  for (const breakIt of breakages) {
    const site = formSite(page, { "d.xml": "<r><e/></r>", "o.xml": "<o/>" });
    breakIt();
    const { status, location, text } = await site.post({ v: "x" });
    t.mock.restoreAll();
    assert.deepEqual(
      [status, location, site.read(), site.read("o.xml"), site.names()],
      [500, null, "<r><e/></r>", "<o/>", ["d.xml", "index.jsp", "o.xml"]],
    );
    assert.match(text, /^<fp-error id="fp-1">"[od].xml" could not be saved \(E\w+\). Nothing was saved.<\/fp-error>$/);
  }
});

test("a manual change during a submission is not overwritten", async () => {
  class Person {
    edit = () => writeFileSync(join(site.root, "d.xml"), "<r><e>by hand</e></r>");
  }
  const site = formSite(`${APPEND}\${person.edit()}`, { "d.xml": "<r><e/></r>" }, { tools: [Person] });
  assert.match((await site.post({ v: "x" })).text, /changed by someone else/);
  assert.deepEqual(entries(site), ["by hand"]);
});
