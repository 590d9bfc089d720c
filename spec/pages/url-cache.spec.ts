import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as turn } from "node:timers/promises";
import { Engine, memoryLoader } from "pulltag/pages";
import { recordingLogger } from "../support/world.ts";

const feed = (text, init) => new Response(`<rss><item>${text}</item></rss>`, init);
const PAGE = '<sax:XMLTextReader xmlData="${url}" select="item" limit="${limit}"><sax:getValue/></sax:XMLTextReader>';

/** An engine whose host returns these responses in order. */
function engineWith(cache, ...answers) {
  const asked = [];
  const logger = recordingLogger();
  const fetch = async (url, init) => {
    const answer = answers[asked.push({ url: url.href, ...init.headers }) - 1];
    await turn();
    if (answer instanceof Error) throw answer;
    return answer;
  };
  const engine = new Engine({
    loaders: [memoryLoader({ "p.jsp": PAGE })],
    allowHosts: ["h.test"],
    cache,
    fetch,
    logger,
  });
  const read = async (url = "http://h.test/", limit = 1e6) => {
    let text = "";
    await (await engine.getTemplate("p.jsp")).merge({ url, limit }, (more) => (text += more));
    return text;
  };
  return { read, asked, logger };
}

/** A response that comes in these parts. */
const inParts = (parts) =>
  new Response(
    new ReadableStream({
      async pull(controller) {
        await turn();
        const part = parts.shift();
        if (part instanceof Error) controller.error(part);
        else if (part === undefined) controller.close();
        else controller.enqueue(new TextEncoder().encode(part));
      },
    }),
  );

test("without a cache each read makes a request, and only to listed hosts", async () => {
  const { read, asked } = engineWith(undefined, feed("a"), feed("b"));
  assert.deepEqual([await read(), await read()], ["a", "b"]);
  await assert.rejects(read("http://other.test/"), { code: "FORBIDDEN" });
  assert.equal(asked.length, 2);
});

test("a download goes on after its reader has left, and others share its complete body", async () => {
  const { read, asked } = engineWith({ maxAge: 1e6 }, inParts(["<rss><item>a</item>", "<item>b</item>", "</rss>"]));
  assert.equal(await read(undefined, 1), "a");
  assert.deepEqual([...(await Promise.all([read(), read()])), await read(), asked.length], ["ab", "ab", "ab", 1]);
});

test("an old copy is revalidated", async () => {
  const answers = [feed("a", { headers: { etag: '"1"' } }), new Response(null, { status: 304 }), feed("b")];
  const { read, asked } = engineWith({ maxAge: 0 }, ...answers);
  const texts = [];
  for (const _ of answers) texts.push(await read().finally(settled));
  assert.deepEqual([texts, asked[1]["if-none-match"]], [["a", "a", "b"], '"1"']);
});

/** A reader may finish before its download has been checked and kept. */
async function settled() {
  for (let count = 0; count < 10; count++) await turn();
}

for (const [what, failure] of [
  ["is down", () => new Error("refused")],
  ["answers 503", () => new Response("", { status: 503 })],
  ["cuts the connection", () => inParts(["<rss><item>x</item>", new Error("reset")])],
  ["sends what cannot be read", () => new Response("<rss><item>x</item><item")],
]) {
  test(`when the host ${what}, the old copy is used within maxStale, and the failure is not kept`, async () => {
    const stale = engineWith({ maxAge: 0 }, feed("a"), failure());
    assert.deepEqual([await stale.read().finally(settled), await stale.read()], ["a", "a"]);
    assert.match(stale.logger.lines.join(), /stale cached copy/);
    const tooOld = engineWith({ maxAge: 0, maxStale: 0 }, feed("a"), failure());
    await tooOld.read().finally(settled);
    await assert.rejects(tooOld.read());
    const first = engineWith({ maxAge: 1e6 }, failure(), feed("b"));
    await assert.rejects(first.read().finally(settled));
    assert.equal(await first.read(), "b");
  });
}

test("a private response, other credentials and a body that is too large are each fetched again", async () => {
  for (const control of ["no-store", "max-age=9, private"]) {
    const { read } = engineWith({ maxAge: 1e6 }, feed("a", { headers: { "cache-control": control } }), feed("b"));
    assert.deepEqual([await read().finally(settled), await read()], ["a", "b"]);
  }
  const logins = engineWith({ maxAge: 1e6 }, feed("a"), feed("b"));
  assert.deepEqual([await logins.read("http://u:1@h.test/"), await logins.read("http://u:2@h.test/")], ["a", "b"]);
  const large = () => inParts(["<rss>", ...Array(200).fill("<item>a</item>"), "</rss>"]);
  const { read } = engineWith({ maxAge: 1e6, maxBytes: 1000 }, large(), large(), feed("b"));
  assert.deepEqual([...(await Promise.all([read(), read()])), await read()], ["a".repeat(200), "a".repeat(200), "b"]);
});

test("a wrong cache option is refused", () => {
  for (const cache of [true, {}, { maxAge: "1" }, { maxAge: 1, maxstale: 1 }])
    assert.throws(() => new Engine({ cache }), { code: "BAD_CALL" });
});

test("a well-formed HTML page does not replace a cached feed, but does replace a cached page", async () => {
  const page = (text, root = "html") => new Response(`<${root}><item>${text}</item></${root}>`);
  const feeds = engineWith({ maxAge: 0 }, feed("a"), page("down"), page("down", "HTML"), feed("b"));
  assert.deepEqual(
    [await feeds.read(), await feeds.read(), await feeds.read(), await feeds.read()],
    ["a", "a", "a", "b"],
  );
  assert.equal(
    feeds.logger.lines[0],
    "warn: Using the stale cached copy of http://h.test/. The host sent an HTML page.",
  );
  const pages = engineWith({ maxAge: 0 }, page("a"), page("b"));
  assert.deepEqual([await pages.read(), await pages.read()], ["a", "b"]);
});
