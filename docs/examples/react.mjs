// Streams records into a React server render: node docs/examples/react.mjs
import { records, renderToString, safeHtml } from "pulltag";
import { createElement as h, Suspense, use } from "react";
import { renderToPipeableStream } from "react-dom/server";

const file = new URL("../../fixtures/books.xml", import.meta.url);
const books = records(file, "book", { fields: { title: "title" } })[Symbol.asyncIterator]();
const BATCH_SIZE = 2;

/** Returns the markup for the next batch of records, and starts reading the batch after it. */
async function nextBatch() {
  const items = [];
  while (items.length < BATCH_SIZE) {
    const { done, value } = await books.next();
    if (done) return { items };
    items.push(await renderToString(safeHtml({ value: value.title })));
  }
  return { items, rest: nextBatch() };
}

// Each batch has its own Suspense boundary, so React sends it as soon as it has been read.
const later = (batch) => h(Suspense, { key: "later", fallback: h("li", null, "Loading…") }, h(Batch, { batch }));

function Batch({ batch }) {
  const { items, rest } = use(batch);
  return [...items.map((__html, key) => h("li", { key, dangerouslySetInnerHTML: { __html } })), rest && later(rest)];
}

const { pipe } = renderToPipeableStream(h("main", null, h("h1", null, "Books"), h("ul", null, later(nextBatch()))), {
  onShellReady: () => pipe(process.stdout),
});
