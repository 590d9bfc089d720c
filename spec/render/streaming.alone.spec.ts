import assert from "node:assert/strict";
import { PassThrough, Writable } from "node:stream";
import { test } from "node:test";
import { setImmediate as turn } from "node:timers/promises";
import {
  defineTag,
  getName,
  getValue,
  html,
  render,
  renderToStream,
  renderToString,
  XMLTextReader,
} from "../../lib/index.ts";
import { endless, faultOf } from "../support/reading.ts";
import { until } from "../support/world.ts";

const names = (xmlData, ...more) => XMLTextReader({ xmlData }, html`<p>${getName()}</p>`, ...more);

async function turns(count) {
  for (let at = 0; at < count; at++) await turn();
}

test("output begins before the input ends", async () => {
  const input = new PassThrough();
  let output = "";
  const done = render(names(input), (text) => (output += text));
  input.write("<r><a/>");
  await until(() => output === "<p>r</p><p>a</p>", "the first nodes are printed");
  input.end("</r>");
  await done;
});

test("a sink that takes nothing stops the read, and one that goes away closes the source", async () => {
  const stuck = new Writable({ write() {} });
  const source = endless();
  const done = faultOf(() => render(names(source.stream), stuck));
  await turns(200);
  assert.ok(source.pulls < 20, `${source.pulls} chunks were read`);
  stuck.destroy();
  assert.match((await done).reason, /output was closed/);
  assert.equal(source.closed, true);
});

test("a stream reads only as fast as it is read, and cancelling it closes the source", async () => {
  const source = endless();
  const reader = renderToStream(names(source.stream)).getReader();
  await turns(5);
  assert.equal(source.pulls, 0);
  assert.match(Buffer.from((await reader.read()).value).toString(), /^<p>r<\/p>/);
  await turns(200);
  assert.ok(source.pulls < 20, `${source.pulls} chunks were read`);
  await reader.cancel();
  await until(() => source.closed, "the source is closed");
});

test("an abort after a render that never waited does not make it fail", async () => {
  const [controller, written] = [new AbortController(), []];
  const options = { signal: controller.signal };
  const results = [renderToString("a", options), render("b", (text) => void written.push(text), options)];
  controller.abort();
  assert.deepEqual([await Promise.all(results), written], [["a", undefined], ["b"]]);
});

test("the reason for an abort replaces an error that follows it", async () => {
  const controller = new AbortController();
  const failing = () => {
    controller.abort(new Error("abort"));
    throw new Error("body");
  };
  await assert.rejects(renderToString(html`${failing}`, { signal: controller.signal }), { message: "abort" });
});

test("an abort, an error in a body and an error in the sink pass through unchanged and close the source", async () => {
  const mine = new Error("mine");
  const fail = () => {
    throw mine;
  };
  const controller = new AbortController();
  for (const run of [
    (stream) => renderToString(names(stream, fail)),
    (stream) => renderToString(names(stream, async () => fail())),
    (stream) => render(names(stream), fail),
    (stream) => render(names(stream), new WritableStream({ write: fail })),
    (stream) => render(names(stream), new Writable({ write: (_, __, done) => done(mine) })),
    (stream) =>
      render(
        names(stream, () => new Promise(() => controller.abort(mine))),
        () => {},
        controller,
      ),
  ]) {
    const source = endless();
    await assert.rejects(run(source.stream), (error) => error === mine);
    assert.equal(source.closed, true);
  }
});

test("render leaves its sink open, and free for the next", async () => {
  const chunks = [];
  const [web, node] = [new WritableStream({ write: (text) => void chunks.push(text) }), new PassThrough()];
  for (const sink of [web, web, node, node]) await render("x", sink);
  assert.deepEqual(
    [chunks, String(node.read()), node.writableEnded, node.listenerCount("error")],
    [["x", "x"], "xx", false, 0],
  );
});

test("a stream delivers what came before an error, and then fails", async () => {
  const reader = renderToStream(XMLTextReader({ xmlString: "<r><a/>&" }, getName())).getReader();
  assert.equal(Buffer.from((await reader.read()).value).toString(), "ra");
  await faultOf(() => reader.read());
});

test("one fragment renders many times at once, each with its own variables", async () => {
  const page = XMLTextReader(
    { xmlString: ({ variables }) => `<r>${variables.get("n")}</r>` },
    () => turn(),
    getValue(),
  );
  const numbers = Array.from({ length: 50 }, (_, n) => String(n));
  assert.deepEqual(await Promise.all(numbers.map((n) => renderToString(page, { variables: { n } }))), numbers);
});

test("nothing waits until it has to, but a long render lets the event loop turn", async (t) => {
  // The clock of a slice is shared: begin with a new one, and keep it still at first.
  await turn();
  let [now, tick] = [Date.now(), 0];
  t.mock.method(Date, "now", () => (now += tick));
  let seen = 0;
  const small = renderToString(XMLTextReader({ xmlString: "<r><a/><b/></r>" }, () => void seen++));
  assert.equal(seen, 3);
  await small;
  tick = 1;
  let hasTurned = false;
  const long = renderToString(
    XMLTextReader({ xmlString: `<r>${"<a/>".repeat(5000)}</r>` }, ({ write }) => write(hasTurned ? "" : "x")),
  );
  setImmediate(() => (hasTurned = true));
  assert.ok((await long).length < 5000);
});

test("a custom tag converts its attributes, runs its body, and escapes what it writes", async () => {
  const times = defineTag({
    name: "times",
    attributes: { count: { type: "number", required: true } },
    async render(page, { count }, body) {
      for (let at = 0; at < count; at++) await body();
      page.write((await body.text()).toUpperCase());
    },
  });
  assert.equal(
    await renderToString(html`<a title="${times({ count: () => "2" }, "a&")}">`),
    '<a title="a&amp;a&amp;A&amp;">',
  );
  assert.match((await faultOf(() => times({ count: "many" }))).message, /times needs a number for "count"/);
});

test("attributes that are fragments and wait do not mix with each other or the page", async () => {
  const slow = (text, turns) =>
    html`${async () => {
      for (let turn = 0; turn < turns; turn++) await null;
      return text;
    }}`;
  const two = defineTag({
    name: "two",
    attributes: { a: {}, b: {} },
    render: (page, { a, b }) => page.write(`[${a}|${b}]`),
  });
  assert.equal(await renderToString(html`< ${two({ a: slow("A", 1), b: slow("B", 9) })} >`), "< [A|B] >");
});
