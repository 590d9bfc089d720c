import assert from "node:assert/strict";
import { test } from "node:test";
import { XmlError } from "../../lib/base/errors.ts";
import { foreignStack } from "../../lib/base/logger.ts";

test("the log shows the stack of a user's error, and never pulltag's own", () => {
  const mine = new Error("mine");
  const errors = [mine, new XmlError("EXPRESSION", "", {}, mine), new XmlError("IO", "", {}, mine), "text"];
  assert.deepEqual(errors.map(foreignStack), [`\n${mine.stack}`, `\n${mine.stack}`, "", ""]);
});
