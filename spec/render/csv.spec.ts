import assert from "node:assert/strict";
import { test } from "node:test";
import { html, render, renderToString } from "../../lib/index.ts";
import { assertPrints, evaluate, typed } from "../support/escaping.ts";

const assertCsv = (rows) => assertPrints(rows, undefined, "text/csv");

test("a cell made of several values and literals is quoted as one", () =>
  assertCsv([
    ["${a} ${b},x", ["north", "west"], "north west,x"],
    ["${a} ${b},x", ["north", "a,=1+1,"], '"north a,=1+1,",x'],
    ["x,${a}${b}", ['"', "\n"], 'x,"""\n"'],
    ['"${a}, ""${b}""",x', ["a", 'b"'], '"a, ""b""""",x'],
    ['"a"${a},x', [",b"], '"a,b",x'],
    ['5" ${a},x', ["a,b"], '"5"" a,b",x'],
    ['<c:forEach var="x" items="${a}">${x} </c:forEach>,x\r\n', [["a", "b,c"]], '"a b,c ",x\r\n'],
    ['${a}<c:if test="true">,</c:if>${b}', ["a", "b,c"], 'a,"b,c"'],
  ]));

test("the formula guard looks at the whole cell", () =>
  assertCsv([
    ["${a}${b}", ["", "=1+1"], "'=1+1"],
    ["${a}${b}", [-1, "+f()"], "'-1+f()"],
    ['"${a} ${b}"', ["@a", "=b"], '"\'@a =b"'],
    ["${a}-${b}", ["", "1+f()"], "'-1+f()"],
    ["${a} kg,@${b}", [-5, "joe"], "-5 kg,@joe"],
    ['="${a}",="${b}"', ["0-1", '"&f()&"'], '="0-1","\'=""""&f()&"""""'],
  ]));

test("a page may separate its cells with semicolons or tabs", () =>
  assertCsv([
    ["${a};${b}\n", ["a", "1,5"], 'a;"1,5"\n'],
    ["${a}\t${b}\n", ["a;b", "=1"], '"a;b"\t\'=1\n'],
    ["${a}; ${b},x\n", ["a", "b,c"], '"a; b,c",x\n'],
  ]));

test("a fragment that a function returns continues in the same cell", async () => {
  assert.equal(await renderToString(html`${"a"}${() => html` ${"b,"}`}c,d`, { escape: "csv" }), '"a b,c",d');
});

test("rows, and a cell of any length, go out before the render ends", async () => {
  for (const [item, length] of [
    [html`${"x".repeat(99)}\n`, 200_000],
    ["x".repeat(100), 200_002],
  ]) {
    let received = 0;
    const sink = (text) => {
      received += text.length;
    };
    const items = Array(2000).fill(item);
    await render([html`${() => items}`, () => assert.ok(received > 150_000)], sink, { escape: "csv" });
    assert.equal(received, length);
  }
});

test("commas in the words of a heading do not outvote the separator", async () => {
  const page = typed("text/csv", "Name;Price, net, EUR\n${a};${b}\n");
  assert.equal(await evaluate(page, { a: "x", b: "1,5" }), 'Name;Price, net, EUR\nx;"1,5"\n');
});
