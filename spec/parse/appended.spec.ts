import assert from "node:assert/strict";
import { test } from "node:test";
import { records } from "../../lib/index.ts";

function read(xmlString) {
  const warnings = [];
  const onWarning = ({ code, line }) => warnings.push(`${code} ${line}`);
  return { texts: [...records({ xmlString }, "a", { mode: "lenient", onWarning })].map(({ text }) => text), warnings };
}

test("appended documents cause only one warning, and each has its own entities", () => {
  const document = (n) => `\ufeff<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY e "${n}">]>\n<a>&e;</a>\n`;
  assert.deepEqual(read([1, 2, 3].map(document).join("")), { texts: ["1", "2", "3"], warnings: ["OUTSIDE_ROOT 4"] });
  assert.deepEqual(read("<a/>\n<a/>\n<a/>").warnings, ["OUTSIDE_ROOT 2"]);
});

test("other errors in and between appended documents are still reported", () => {
  assert.deepEqual(read('<a/>\n<a/>\ntext<a>\n<?xml version="1.0"?></a>').warnings, [
    "OUTSIDE_ROOT 2",
    "OUTSIDE_ROOT 3",
    "BAD_DECLARATION 4",
  ]);
});
