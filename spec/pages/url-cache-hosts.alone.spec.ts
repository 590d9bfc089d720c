import assert from "node:assert/strict";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { Fence } from "../../lib/input/fence.ts";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { UrlCache } from "../../lib/pages/url-cache/url-cache.ts";
import { seeded } from "../support/documents.ts";
import { responseOf, simulatedClock } from "../support/simulated-hosts.ts";
import { recordingLogger } from "../support/world.ts";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

const TIMEOUT = 1000;
const MINUTE = 60_000;
const HTML = { "content-type": "text/html; charset=utf-8" };

const tag = (attributes = "", body = "<sax:getValue/>") =>
  `<sax:XMLTextReader xmlData="http://h.test/\${param.feed}" select="item" ${attributes}>${body}</sax:XMLTextReader>`;
const PAGES = {
  "all.jsp": tag(),
  "first.jsp": tag('limit="1"'),
  "nested.jsp": tag('limit="1"', tag()),
  "lenient.jsp": tag('mode="lenient"'),
  "html.jsp": tag('mode="html"'),
  "error.jsp": `${tag('errorId="e"')}\${e.code}`,
  "text.jsp": '<c:import url="http://h.test/" var="text"/>${text.length}',
};

const whole = (text, init) => ({ parts: () => [text].values(), init });
const feed = (text, headers) => whole(`<rss><item>${text}</item></rss>`, { headers });
const items = (count, headers) => ({
  parts: () => ["<rss>", ...Array(count).fill(`<item>${"x".repeat(10_000)}</item>`), "</rss>"].values(),
  init: { headers },
});
/** Sends a space every 100 ms, for ever unless it has a duration. */
const trickle = (text, duration = Infinity) => ({
  async *parts(clock) {
    yield `<rss><item>${text}</item>`;
    for (let time = 0; time < duration; time += 100) yield await clock.sleep(100).then(() => " ");
    yield "</rss>";
  },
});

/** An engine whose host gives these answers in order, and then repeats the last. */
function siteWith(t, answers, { timeout = TIMEOUT, ...cache } = {}) {
  const site = { clock: simulatedClock(t), logger: recordingLogger(), open: new Set(), asked: 0 };
  const engine = new Engine({
    loaders: [memoryLoader(PAGES)],
    allowHosts: ["h.test"],
    cache: { maxAge: 100, ...cache },
    timeout,
    logger: site.logger,
    async fetch(_, { signal }) {
      const { parts, init } = answers[site.asked++] ?? answers.at(-1);
      return init?.status === 304 ? new Response(null, init) : responseOf(parts(site.clock), init, signal, site.open);
    },
  });
  site.request = (path) => engine.fetch(new Request(`http://localhost/${path}`));
  /** Starts a visit. Its `text` is set when the page is complete. */
  site.visit = async (path = "all") => {
    const visit = { text: undefined };
    site.request(path).then(async (response) => (visit.text = await response.text()));
    await site.clock.advance();
    return visit;
  };
  /** The page, if it is complete without any time passing. */
  site.get = async (path) => {
    const visit = await site.visit(path);
    // A long page yields to the event loop as it renders.
    for (let count = 0; count < 500 && visit.text === undefined; count++) await site.clock.advance();
    return visit.text;
  };
  return site;
}

test("a refresh that never ends delays requests by one timeout, and then not at all", async (t) => {
  const { get, visit, clock, open, logger } = siteWith(t, [feed("a"), trickle("b"), feed("c")]);
  await get();
  await clock.advance(100);
  const visits = [await visit(), await visit()];
  await clock.advance(TIMEOUT);
  assert.deepEqual([...visits.map(({ text }) => text), await get()], ["a", "a", "a"]);
  await clock.advance(100);
  assert.equal(await get(), "c");
  await clock.advance(TIMEOUT);
  assert.deepEqual([open.size, logger.lines.length], [0, 1]);
});

test("a late refresh fills the cache, unless a later request was answered first", async (t) => {
  const answers = [feed("a"), trickle("b", 1500), trickle("c", 1500), feed("d"), feed("e")];
  const { get, visit, clock } = siteWith(t, answers, { maxAge: 200 });
  await get();
  await clock.advance(200);
  await visit();
  await clock.advance(1500);
  assert.equal(await get(), "b");
  await clock.advance(200);
  await visit();
  await clock.advance(1400);
  assert.equal(await get(), "d");
  await clock.advance(100);
  assert.equal(await get(), "d");
});

test("the first request reads an endless feed at once, and another fetches for itself after the timeout", async (t) => {
  const { get, visit, clock } = siteWith(t, [trickle("a"), feed("b")]);
  assert.equal(await get("first"), "a");
  const second = await visit();
  await clock.advance(TIMEOUT);
  assert.equal(second.text, "b");
});

test("the first request may read for longer than the timeout", async (t) => {
  const { visit, clock } = siteWith(t, [trickle("a", 5 * TIMEOUT)]);
  const slow = await visit();
  await clock.advance(5 * TIMEOUT);
  assert.equal(slow.text, "a");
});

for (const [timeout, limit] of [
  [TIMEOUT, TIMEOUT],
  [0, 30_000],
  [Infinity, 30_000],
]) {
  test(`with a timeout of ${timeout}, a download without readers ends after ${limit} ms and is not cached`, async (t) => {
    const { get, clock, open } = siteWith(t, [trickle("a"), feed("b")], { timeout, maxAge: MINUTE });
    await get("first");
    await clock.advance(limit - 1);
    assert.equal(open.size, 1);
    await clock.advance(1);
    assert.deepEqual([open.size, await get()], [0, "b"]);
  });
}

for (const maxBytes of [100_000, 10_000_000]) {
  test(`in a cache of ${maxBytes} bytes, neither a stalled visitor nor an outer reader blocks a read`, async (t) => {
    const { get, request } = siteWith(t, [items(100)], { maxBytes });
    const stalled = await request("all?feed=1");
    assert.equal((await get("all?feed=1")).length, 1_000_000);
    assert.equal((await get("nested?feed=2")).length, 1_000_000);
    assert.equal((await stalled.text()).length, 1_000_000);
  });
}

test("a response that is too large does not evict a small copy", async (t) => {
  const { get } = siteWith(t, [feed("a"), items(30)], { maxBytes: 100_000 });
  assert.deepEqual([await get(), (await get("all?feed=large")).length, await get()], ["a", 300_000, "a"]);
});

test("a copy that nearly fills the cache is refreshed, and a feed that outgrows the cache is streamed", async (t) => {
  const { get, clock } = siteWith(t, [items(8), items(9), items(30)], { maxBytes: 100_000 });
  for (const length of [80_000, 90_000, 300_000]) {
    assert.deepEqual([(await get()).length, (await get()).length], [length, length]);
    await clock.advance(100);
  }
});

for (const page of ["all", "lenient", "html", "text"]) {
  test(`a text/html response with another root does not replace the copy that ${page}.jsp reads`, async (t) => {
    const answers = [
      feed("a"),
      whole("<h1>Closed</h1>", { headers: HTML }),
      whole("Closed", { headers: { ...HTML, "cache-control": "no-store" } }),
      whole(`<p>${"Closed ".repeat(1000)}</p>`, { headers: HTML }),
      feed("bb", HTML),
    ];
    const { get, clock } = siteWith(t, answers, { maxBytes: 5000 });
    const texts = [];
    for (const _ of answers) texts.push(await get(page).finally(() => clock.advance(100)));
    assert.deepEqual(texts, page === "text" ? ["25", "25", "25", "25", "26"] : ["a", "a", "a", "a", "bb"]);
  });
}

for (const [name, value] of [
  ["cache-control", "max-age=5, Private"],
  ["cache-control", "no-store"],
  ["vary", "Accept, Authorization"],
  ["vary", "cookie"],
  ["vary", "*"],
]) {
  test(`a response with "${name}: ${value}" goes to one request, and is logged once`, async (t) => {
    const answers = [feed("public"), ...["a", "b", "c", "d"].map((text) => feed(text, { [name]: value }))];
    const { get, clock, logger } = siteWith(t, answers);
    await get();
    await clock.advance(100);
    const texts = [...(await Promise.all([get(), get()])), ...(await Promise.all([get(), get()]))];
    assert.deepEqual(texts, ["a", "b", "c", "d"]);
    assert.match(logger.lines.join("\n"), /^warn: http:\/\/h.test\/ is not cached.*$/);
  });
}

test("the target of a private redirect is not shared, but a response that varies by encoding is", async (t) => {
  const redirect = whole("", { status: 302, headers: { location: "/own", vary: "Cookie" } });
  const { get } = siteWith(t, [redirect, feed("a"), feed("b", { vary: "Accept-Encoding, X-Cookie" }), feed("c")]);
  assert.deepEqual([await get(), await get(), await get()], ["a", "b", "b"]);
});

for (const [retryAfter, pause] of [
  ["soon", 100],
  ["0", 100],
  ["600", 10 * MINUTE],
  ["86400", 60 * MINUTE],
  ["Fri, 01 Jan 2999 00:00:00 GMT", 60 * MINUTE],
]) {
  test(`after a failure with "Retry-After: ${retryAfter}", the host is not asked for ${pause} ms`, async (t) => {
    const busy = whole("", { status: 429, headers: { "retry-after": retryAfter } });
    const { get, clock } = siteWith(t, [feed("a"), busy, feed("b")]);
    const texts = [];
    for (const delay of [100, pause - 1, 1, 0]) texts.push(await get().finally(() => clock.advance(delay)));
    assert.deepEqual(texts, ["a", "a", "a", "b"]);
  });
}

test("a copy past maxStale is not used during a pause, but the host can confirm it", async (t) => {
  const broken = whole("", { status: 500, headers: { "retry-after": "600" } });
  const site = siteWith(t, [feed("a", { etag: '"1"' }), broken, whole("", { status: 304 })], { maxStale: 100 });
  const texts = [];
  for (const delay of [100, 100, 0, 0]) texts.push(await site.get().finally(() => site.clock.advance(delay)));
  assert.deepEqual([texts, site.asked], [["a", "a", "a", "a"], 3]);
});

for (const [status, headers, pause] of [
  [429, { "retry-after": "600" }, 10 * MINUTE],
  [429, { "retry-after": "86400" }, 60 * MINUTE],
  [429, {}, 100],
  [503, { "retry-after": "1" }, 1000],
]) {
  test(`without a copy, status ${status} pauses every request for ${pause} ms`, async (t) => {
    const site = siteWith(t, [whole("", { status, headers }), feed("a")]);
    const texts = await Promise.all([site.get("error"), site.get("error")]);
    await site.clock.advance(pause - 1);
    texts.push(await site.get("error"));
    assert.deepEqual([texts, site.asked], [["HTTP_STATUS", "HTTP_STATUS", "HTTP_STATUS"], 1]);
    await site.clock.advance(1);
    assert.equal(await site.get("error"), "a");
  });
}

test("without a copy, neither another error nor a private 429 pauses requests", async (t) => {
  const answers = [{ status: 503 }, { status: 404 }, { status: 429, headers: { vary: "Authorization" } }];
  const { get } = siteWith(t, [...answers.map((init) => whole("", init)), feed("a")]);
  for (const _ of answers) assert.equal(await get("error"), "HTTP_STATUS");
  assert.equal(await get("error"), "a");
});

test("a busy host's pause outlasts the copy", async (t) => {
  const busy = whole("", { status: 429, headers: { "retry-after": "600" } });
  const site = siteWith(t, [feed("a"), busy, feed("b")], { maxStale: 100 });
  const texts = [];
  for (const delay of [100, 100, 10 * MINUTE, 0])
    texts.push(await site.get("error").finally(() => site.clock.advance(delay)));
  assert.deepEqual(texts, ["a", "a", "HTTP_STATUS", "b"]);
});

test("a refresh that outgrows the cache and never ends leaves the copy in use", async (t) => {
  const { get, visit, clock, open } = siteWith(t, [feed("a"), trickle("b".repeat(6000))], { maxBytes: 5000 });
  await get();
  await clock.advance(100);
  const visits = [await visit(), await visit()];
  await clock.advance(TIMEOUT);
  assert.deepEqual([...visits.map(({ text }) => text), await get()], ["a", "a", "a"]);
  await clock.advance(TIMEOUT);
  assert.equal(open.size, 0);
});

const PART = 32 * 1024;
const MAX_BYTES = 32 * PART;

function bytesInUse() {
  // Buffers that one collection finds are freed by the start of the next.
  collectGarbage();
  collectGarbage();
  return process.memoryUsage().arrayBuffers;
}

test("a reader that is dropped without being closed gives its memory back", async (t) => {
  const clock = simulatedClock(t);
  const cache = new UrlCache({ maxAge: MINUTE, maxBytes: 1000 }, recordingLogger());
  const fence = new Fence(undefined, ["h.test"], TIMEOUT, {
    cache,
    fetch: async () => new Response("x".repeat(2000)),
  });
  await fence.open("http://h.test/").next();
  assert.equal(cache.copies.memory.used, 2000);
  for (let count = 0; count < 20 && cache.copies.memory.used > 0; count++) {
    collectGarbage();
    await clock.advance();
  }
  assert.equal(cache.copies.memory.used, 0);
});

/** A visitor, and how the host answers if this visitor asks it. */
const visitor = fc.record({
  after: fc.constantFrom(0, 0, 50, 400),
  feed: fc.nat(9),
  habit: fc.constantFrom("reads", "reads", "stalls", "stalls", "leaves"),
  patience: fc.nat(1500),
  parts: fc.constantFrom(1, 4, 12, 24, 50),
  delay: fc.constantFrom(0, 0, 0, 20, 300),
  host: fc.constantFrom("good", "good", "good", "private", "503", "cut", "silent", "endless"),
});

/** Every byte of a response is the number of the visitor that asked for it. */
async function* partsFor({ parts, delay, host }, number, clock) {
  for (let count = 0; count < parts || host === "endless"; count++) {
    if (delay > 0 || count >= parts) await clock.sleep(count < parts ? delay : 300);
    yield new Uint8Array(PART).fill(number);
  }
  if (host === "cut") yield new Error("reset");
  if (host === "silent") await new Promise(() => {});
}

/** Reads as the plan says, and records what arrives and since when it has been waiting. */
async function browse(visit, clock) {
  const { chunks, plan } = visit;
  if (plan.habit === "leaves") setTimeout(() => leave(visit), plan.patience);
  try {
    do {
      visit.waitingSince = clock.now;
      const chunk = await chunks.next();
      visit.isComplete = chunk === null && !visit.hasLeft;
      if (chunk === null) return leave(visit);
      visit.senders.add(chunk[0]).add(chunk.at(-1));
      visit.size += chunk.length;
    } while (plan.habit !== "stalls");
  } catch (error) {
    visit.error = visit.hasLeft ? undefined : error;
    leave(visit);
  } finally {
    visit.waitingSince = undefined;
  }
}

function leave(visit) {
  visit.hasLeft = true;
  visit.chunks.close();
}

function checkVisit(visit, number, plans, now) {
  const { waitingSince = now, size, senders, isComplete, error, plan } = visit;
  // It may wait one timeout for a shared body. After that, only its own host can delay it.
  const ownDelay = plan.host === "silent" ? TIMEOUT : 300;
  assert.ok(now - waitingSince <= (size === 0 ? TIMEOUT : 0) + ownDelay, `Visitor ${number} is blocked.`);
  if (error) assert.equal(error.code, { 503: "HTTP_STATUS", cut: "IO", silent: "TIMEOUT" }[plan.host]);
  assert.ok(senders.size <= 1, "Two responses are mixed.");
  for (const sender of senders) {
    if (sender !== number) assert.deepEqual([plans[sender].host, plans[sender].feed], ["good", plan.feed]);
    if (isComplete) assert.equal(size, plans[sender].parts * PART);
  }
}

test("with random hosts and visitors, nobody waits for another visitor, and memory stays near maxBytes", async (t) => {
  const clock = simulatedClock(t);
  let shared = 0;
  async function simulate(plans) {
    const cache = new UrlCache({ maxAge: 500, maxBytes: MAX_BYTES }, recordingLogger());
    const [open, visits, before] = [new Set(), [], bytesInUse()];
    async function advance(delay) {
      await clock.advance(delay);
      for (const [number, visit] of visits.entries()) checkVisit(visit, number, plans, clock.now);
    }
    for (const [number, plan] of plans.entries()) {
      const init = { status: plan.host === "503" ? 503 : 200, headers: plan.host === "private" ? { vary: "*" } : {} };
      const fetch = async (_, { signal }) => responseOf(partsFor(plan, number, clock), init, signal, open);
      const chunks = new Fence(undefined, ["h.test"], TIMEOUT, { cache, fetch }).open(`http://h.test/${plan.feed}`);
      visits.push({ plan, chunks, size: 0, senders: new Set() });
      browse(visits[number], clock);
      await advance(plan.after);
      // Each open connection may hold the part that it received last.
      assert.ok(cache.copies.memory.used <= 2 * MAX_BYTES + open.size * PART);
    }
    for (let step = 0; step < 12; step++) await advance(TIMEOUT / 4);
    assert.ok(bytesInUse() - before <= 2.5 * MAX_BYTES + 2 * open.size * PART, "Stalled visitors hold too much.");
    for (const visit of visits) leave(visit);
    await advance(TIMEOUT);
    assert.equal(open.size, 0);
    assert.ok(cache.copies.memory.used <= MAX_BYTES);
    shared += visits.filter(({ senders }, number) => senders.size > 0 && !senders.has(number)).length;
  }
  const crowds = fc.array(visitor, { minLength: 60, maxLength: 60 });
  // Fewer crowds share too few bodies to show anything.
  const { seed, numRuns } = seeded(8);
  await fc.assert(fc.asyncProperty(crowds, simulate), { seed, numRuns: Math.max(8, numRuns), endOnFailure: true });
  assert.ok(shared > 30, `Only ${shared} visitors read a shared body.`);
});
