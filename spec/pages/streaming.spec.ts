import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { recordingLogger } from "../support/world.ts";

const LINE = "x".repeat(1024);
const lines = (count) => `<c:forEach begin="1" end="${count}">${LINE}</c:forEach>`;
const fail = () => {
  throw new Error("broken");
};

/** A render that has run for a time slice lets the event loop turn, and sends its text early. */
const stopClock = (t) => t.mock.timers.enable({ apis: ["Date"], now: Date.now() });

function fetchPage(text, variables = {}) {
  const logger = recordingLogger();
  const engine = new Engine({ loaders: [memoryLoader({ "p.jsp": text })], logger });
  return engine.fetch(new Request("http://site.test/p"), { variables: { fail, ...variables } });
}

test("a page that sets its status sends 1 MiB first, and then streams the rest", async (t) => {
  stopClock(t);
  const response = await fetchPage(`<c:status code="201"/>${lines(1100)}`);
  const sizes = [];
  for await (const chunk of response.body) sizes.push(chunk.length / 1024);
  assert.deepEqual([response.status, sizes], [201, [1024, 16, 16, 16, 16, 12]]);
});

test("an error gives status 500 while the text is held back, even after a wait", async () => {
  const response = await fetchPage(`<c:status code="201"/>${lines(100)}\${wait()}\${fail()}`, {
    wait: () => delay(20),
  });
  assert.equal(response.status, 500);
});

test("after the first chunk, the text before an error is delivered, and then the stream fails", async () => {
  const response = await fetchPage(`${lines(20)}end\${fail()}`);
  let length = 0;
  await assert.rejects(async () => {
    for await (const chunk of response.body) length += chunk.length;
  }, /failed after its first bytes/);
  assert.deepEqual([response.status, length], [200, 20 * 1024 + 3]);
});

test("a page runs only as far as its body is read, and stops when the body is canceled", async (t) => {
  stopClock(t);
  let count = 0;
  const page = `<c:forEach begin="1" end="1000">${LINE}\${tick()}</c:forEach>`;
  const response = await fetchPage(page, { tick: () => void count++ });
  await delay(20);
  assert.equal(count, 16);
  await response.body.cancel();
  await delay(20);
  assert.equal(count, 16);
});

test("c:catch drops only its own text when the text before it is sent in the meantime", async () => {
  const page = "before<c:catch>dropped${wait()}${fail()}</c:catch>after";
  const response = await fetchPage(page, { wait: () => delay(20) });
  assert.equal(await response.text(), "beforeafter");
});
