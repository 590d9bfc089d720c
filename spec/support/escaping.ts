import assert from "node:assert/strict";
import { Engine } from "../../lib/pages/index.ts";

const engine = new Engine();

export const evaluate = (page, variables = {}) => engine.evaluate(page, variables);

export const typed = (type, page) => `<%@ page contentType="${type}" %>${page}`;

/** Each row is the author's text, the values of `a` and `b`, and what is printed. `wrap` puts both in their place. */
export async function assertPrints(rows, wrap = (text) => text, type = "text/html") {
  const printed = [];
  for (const [text, [a, b]] of rows) printed.push(await evaluate(typed(type, wrap(text)), { a, b }));
  assert.deepEqual(
    printed,
    rows.map((row) => wrap(row[2])),
  );
}
