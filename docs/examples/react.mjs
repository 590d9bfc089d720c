// Tags inside a React server render: node docs/examples/react.mjs
import { getValue, html, renderToString, XMLTextReader } from "pulltag";
import { createElement as h, Suspense, use } from "react";
import { renderToPipeableStream } from "react-dom/server";

const xmlData = new URL("../../fixtures/books.xml", import.meta.url);
const titles = XMLTextReader({ xmlData, select: "book" }, html`<li>${getValue({ select: "title" })}</li>`);

function Books({ markup }) {
  // The tags have escaped every value.
  return h("ul", { dangerouslySetInnerHTML: { __html: use(markup) } });
}

const books = h(Suspense, { fallback: "Loading…" }, h(Books, { markup: renderToString(titles) }));
const { pipe } = renderToPipeableStream(h("main", null, h("h1", null, "Books"), books), {
  onAllReady: () => pipe(process.stdout),
});
