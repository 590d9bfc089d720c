import assert from "node:assert/strict";
import { test } from "node:test";
import { bindPath } from "../../lib/path/bind.ts";
import { evaluate } from "../support/escaping.ts";
import { faultOf } from "../support/reading.ts";

/** `%` stands for a value. */
const bound = (path, ...values) => bindPath(path.split("%"), values);

test("where a predicate needs a name, a value is one name or an error", () => {
  const places = ["[@%]", "[@ %]", "[a/%]", "[a//%/b]", "[child::%]", "[$%]", "[a|%]", "[a | %]", "[p:%]", "[{u}%]"];
  for (const place of [...places, "[count(@%) > 1]", "[1 = a/%]", "[@data-%]", "[@a%]"]) {
    assert.equal(bound(`b${place}`, "größe"), `b${place.replace("%", "größe")}`);
    for (const value of ["id or @id", "a]|b[c", "a/b", "*", "a|b", "parent::a", "text()", "a=1"])
      assert.throws(() => bound(`b${place}`, value), { code: "BAD_PATH" });
  }
  for (const value of ["", "..", "1"]) assert.throws(() => bound("b[a/%/c]", value), { code: "BAD_PATH" });
  assert.equal(bound("b[@%]", "xml:lang"), "b[@xml:lang]");
});

test("a value adds no syntax after a number, another value or a bracket, or in a namespace", () => {
  assert.throws(() => bound("b[@n=%%]", "1", " or 1"), { code: "BAD_PATH" });
  assert.throws(() => bound("b[{%}a]", "u}a or {u"), { code: "BAD_PATH" });
  assert.equal(bound("b[not(a)%]", " or 1"), "b[not(a)' or 1']");
  assert.equal(bound("b[@a!%]", "=1 or 1"), "b[@a!'=1 or 1']");
});

test("operands are literals, and outside a predicate a value is path syntax", () => {
  assert.equal(
    bound("b[contains(a, %) and last()-% = 1%]/%", "x", "1", "0", "c/d"),
    "b[contains(a, 'x') and last()-1 = 10]/c/d",
  );
});

test("a page's parameter cannot add a predicate", async () => {
  const page = `<sax:XMLTextReader xmlString="\${xml}" select="b[@open='y' and @\${k}='1']"><sax:getValue/></sax:XMLTextReader>`;
  const xml = '<r><b id="1" open="y">one</b><b id="2">SECRET</b></r>';
  assert.equal(await evaluate(page, { xml, k: "id" }), "one");
  assert.equal((await faultOf(() => evaluate(page, { xml, k: "id or @id='2' or @id" }))).code, "BAD_PATH");
});
