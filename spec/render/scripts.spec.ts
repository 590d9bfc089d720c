import assert from "node:assert/strict";
import { test } from "node:test";
import { assertPrints, evaluate, typed } from "../support/escaping.ts";
import { faultOf } from "../support/reading.ts";

const JSON_OF_A = '<c:out value="${a}" escape="json"/>';

/** `@` stands for the value. */
const rowsOf = (printed, codes) =>
  codes.map((code) => [code.replace("@", JSON_OF_A), ["new Go"], code.replace("@", printed)]);
const script = (code) => `<script>${code}</script>`;

test("JSON in code has its quotes, whatever quotes came before", () =>
  assertPrints(
    rowsOf('"new Go"', [
      "s.replace(/'/g, ''); v = @",
      's.split(/[/"]/); v = @',
      "if (x) /'/.test(s); v = @",
      "v = `'` + @",
      "<!-- it's\nv = @",
      "function f() {} /'/.test(s)\nv = @",
    ]),
    script,
  ));

test("JSON in a string has no quotes of its own", () =>
  assertPrints(
    rowsOf("new Go", [
      'x = (a + b) / 2; v = "/x/@"',
      "x = a.in / 2; v = '@'",
      '/"/.test(s); v = `@`',
      "f(/'/); v = '@'",
    ]),
    script,
  ));

test("a substitution in a template literal is code", async () => {
  const page = script(`v = \`\\\${f({}, ${JSON_OF_A})} ${JSON_OF_A}\``);
  assert.equal(await evaluate(page, { a: "new Go" }), script('v = `${f({}, "new Go")} new Go`'));
});

test("where a script has two interpretations, JSON is safe under both", async () => {
  await assertPrints(rowsOf('"new\\u0020Go"', ["{} /'/; v = @", 'x = {} / 2; v = "/@"']), script);
  const page = script(`v = <c:if test="\${b}">'</c:if>${JSON_OF_A}`);
  assert.equal(await evaluate(page, { a: "in", b: false }), script('v = "\\u0069n"'));
});

test("references in an event attribute, and escapes in a javascript: URL, count as what they stand for", () =>
  assertPrints([
    ...rowsOf("new Go", ['<a onclick="f(&quot;@&quot;)">', '<a href="java&#115;cript:f(%27@%27)">']),
    ...rowsOf("&quot;new Go&quot;", ['<a onclick="f(\'a&#39;, @)">']),
  ]));

test("an end tag that does not end a script leaves values refused", async () => {
  for (const page of [
    '<script><!--\nwrite("<script></script>"); v = ${a}\n--></script>',
    typed("text/javascript", 'write("</script>"); v = ${a}'),
    typed("image/svg+xml", "<s:script>v = ${a}</s:script>"),
  ]) {
    assert.equal((await faultOf(() => evaluate(page, { a: "x" }))).code, "UNSAFE_CONTEXT");
  }
});

test("code in SVG that is served as XML takes values as data", async () => {
  const svg = (content) => `<svg xmlns="http://www.w3.org/2000/svg">${content}</svg>`;
  const rows = [
    ["<script>f(${a}, '${b}')</script>", [5, "a.b"], "<script>f(5, 'a.b')</script>"],
    ["<script><![CDATA[f(${a})]]></script>", ["new Go"], '<script><![CDATA[f("new Go")]]></script>'],
    ["<g onclick=\"f('${a}')\"/>", ["'+x"], "<g onclick=\"f('\\u0027\\u002bx')\"/>"],
    ["<style>g{fill:${a}}</style>", ["#f00"], "<style>g{fill:#f00}</style>"],
  ];
  await assertPrints(rows, svg, "text/xml");
  const fault = await faultOf(() => evaluate(typed("text/xml", svg(rows[3][0])), { a: "red}a{" }));
  assert.equal(fault.code, "UNSAFE_CONTEXT");
});

test("a value cannot complete a tag that moves the end of a script or style sheet", async () => {
  const JSON_OF_B = JSON_OF_A.replace("{a}", "{b}");
  await assertPrints(
    [
      [`v = '</${JSON_OF_A}>'`, ["div"], "v = '</div>'"],
      [`v = '<${JSON_OF_A}>'`, ["script"], "v = '<script>'"],
      [`v = '</${JSON_OF_A}>'`, ["script"], "v = '</\\u0073cript>'"],
      [`v = '</${JSON_OF_A}'`, ["SCRIPT x"], "v = '</\\u0053CRIPT x'"],
      [`v = '</scr${JSON_OF_A}>'`, ["ipt"], "v = '</scr\\u0069pt>'"],
      [`v = '</script${JSON_OF_A}'`, [" "], "v = '</script\\u0020'"],
      [`v = '</${JSON_OF_A}${JSON_OF_B}>'`, ["scr", "ipt"], "v = '</\\u0073cript>'"],
      [`v = '</${JSON_OF_A}${JSON_OF_B}>'`, ["", "script"], "v = '</\\u0073cript>'"],
      [`v = '<<c:if test="true">/</c:if>${JSON_OF_A}>'`, ["script"], "v = '</\\u0073cript>'"],
      [`v = '</<c:if test="false">x:</c:if>${JSON_OF_A}>'`, ["script"], "v = '</\\u0073cript>'"],
      [`<!--\nv = '<${JSON_OF_A}>'`, ["script"], "<!--\nv = '<\\u0073cript>'"],
    ],
    script,
  );
  assert.equal(await evaluate(`<style>/* </${JSON_OF_A}> */`, { a: "style" }), "<style>/* </\\u0073tyle> */");
});
