import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { SaxesParser } from "saxes";
import { DECLARATION_STATES, State } from "../../lib/parse/saxes/errors.ts";

test("saxes has every private member that the adapter declares", () => {
  const declared = readFileSync(new URL("../../lib/parse/saxes/saxes-internals.cts", import.meta.url), "utf8");
  const members = [...declared.matchAll(/^ {2}(\w+)[(:]/gm)].map((match) => match[1]);
  assert.ok(members.length > 25);
  const parser = new SaxesParser();
  assert.deepEqual(
    members.filter((member) => !(member in parser)),
    [],
  );
});

test("the states that the adapter names by number are the ones that it means", () => {
  const { stateTable } = new SaxesParser();
  const numbers = [
    State.DtdInstruction,
    State.Text,
    State.AfterLessThan,
    DECLARATION_STATES[0],
    DECLARATION_STATES.at(-1),
    State.AttributeName,
    State.AttributeValueQuoted,
  ];
  assert.deepEqual(
    numbers.map((number) => stateTable[number].name),
    ["sDTDPI", "sText", "sOpenWaka", "sXMLDeclNameStart", "sXMLDeclEnding", "sAttribName", "sAttribValueQuoted"],
  );
});

test("saxes is the exact code that the adapter was written against; if not, read both before changing this digest", () => {
  const code = readFileSync(createRequire(import.meta.url).resolve("saxes"));
  assert.equal(
    createHash("sha256").update(code).digest("hex"),
    "d00e2ba27ed7d6ac961d03ff14d6b8c0eb5bf063ed2c996c22c6df06ac121423",
  );
});
