import assert from "node:assert/strict";
import { test } from "node:test";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { Engine } from "../../lib/pages/index.ts";
import { faultOf, xmlOf } from "../support/reading.ts";
import { serve } from "../support/world.ts";

const load = (url, options = {}) =>
  new Engine({ allowHosts: ["127.0.0.1"], ...options }).evaluate('<c:import url="${url}"/>', { url });
const CACHES = [{}, { cache: { maxAge: 1000 } }];

/** Redirects to the parameter `to`, and otherwise answers with the credentials that it received. */
function redirecting({ url, headers }, response) {
  const location = new URL(url, "http://localhost").searchParams.get("to");
  if (location) response.writeHead(302, { location }).end();
  else response.end(atob(headers.authorization?.slice(6) ?? "") || "none");
}

test("a redirect keeps a URL's credentials on the same origin, and never sends them to another", async (t) => {
  const [own, other] = [await serve(t, redirecting), await serve(t, redirecting)];
  const via = (origin, to) => `${origin}/?to=${encodeURIComponent(to)}`;
  for (const options of CACHES) {
    for (const [to, login] of [
      ["/end", "ann:p@ss"],
      [`${own}/end`, "ann:p@ss"],
      [`${own.slice(5)}/end`, "ann:p@ss"],
      [via(own, `${own}/end`), "ann:p@ss"],
      [own.replace("//", "//bob:x@"), "bob:x"],
      [other, "none"],
      [other.slice(5), "none"],
      [via(other, "/end"), "none"],
      [via(other, own), "none"],
    ])
      assert.equal(await load(via(own.replace("//", "//ann:p%40ss@"), to), options), login, to);
  }
});

test("a Location is percent-encoded once", async (t) => {
  let location = "";
  const origin = await serve(t, ({ url }, response) =>
    url === "/" ? response.writeHead(302, { location }).end() : response.end(url),
  );
  for (const [bytes, path] of [
    [Buffer.from("/café/日本?q=à"), "/caf%C3%A9/%E6%97%A5%E6%9C%AC?q=%C3%A0"],
    [Buffer.from("/caf%C3%A9/é%2F100%"), "/caf%C3%A9/%C3%A9%2F100%"],
    [Buffer.from("/café", "latin1"), "/caf%C3%A9"],
  ]) {
    location = bytes.toString("latin1");
    assert.equal(await load(origin), path);
  }
});

test("a body that cannot be decompressed is distinguished from a dropped connection", async (t) => {
  const xml = Buffer.from(`<r>${"<a>hello</a>".repeat(500)}</r>`);
  for (const [encoding, compress] of Object.entries({ gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync })) {
    const bodies = { "/plain": xml, "/corrupt": compress(xml).fill(255, 12, 22) };
    const origin = await serve(t, ({ url }, response) => {
      response.setHeader("content-encoding", encoding);
      if (url in bodies) response.end(bodies[url]);
      else response.write(compress(xml).subarray(0, 15), () => setTimeout(() => response.destroy(), 50));
    });
    for (const read of [xmlOf, ...CACHES.map((options) => (url) => load(url, options))]) {
      for (const path of Object.keys(bodies)) {
        const { code, message } = await faultOf(() => read(origin + path));
        assert.equal(code, "IO");
        assert.match(message, new RegExp(`could not be decompressed as "${encoding}"`));
      }
      assert.match((await faultOf(() => read(`${origin}/cut`))).message, /connection was cut/);
    }
  }
});

test("a timeout or cache age that is too long for a timer does not expire at once", async (t) => {
  let requests = 0;
  const origin = await serve(t, (_, response) => setTimeout(() => response.end(String(++requests)), 30));
  for (const long of [2 ** 31 - 1, 2 ** 31, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER, Infinity]) {
    requests = 0;
    assert.equal(await load(origin, { timeout: long }), "1");
    const engine = new Engine({ allowHosts: ["127.0.0.1"], timeout: long, cache: { maxAge: long, maxStale: long } });
    assert.equal(await engine.evaluate(`<c:import url="${origin}"/>`.repeat(2)), "22");
  }
  assert.equal((await faultOf(() => load(origin, { timeout: 1 }))).code, "TIMEOUT");
});
