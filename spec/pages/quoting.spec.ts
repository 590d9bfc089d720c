import assert from "node:assert/strict";
import { test } from "node:test";
import { Engine } from "../../lib/pages/index.ts";

const evaluate = (text) => new Engine().evaluate(text, { a: "b" });

async function assertValues(cases) {
  for (const [written, expected] of cases)
    assert.equal(await evaluate(`<c:out escape="none" value=${written}/><i id="x">`), `${expected}<i id="x">`, written);
}

test("escaped quotes and scriptlet delimiters are unquoted in an attribute", () =>
  assertValues([
    ['"\\"a\\" \\\'b\\\'"', "\"a\" 'b'"],
    ["'\\\"a\\\" \\'b\\''", "\"a\" 'b'"],
    ['"<\\%= ${a} %\\>"', "<%= b %>"],
    ['"\\${a}"', "${a}"],
  ]));

test("the quotes of a string in an expression may be escaped as in JSP", () =>
  assertValues([
    ['"${a == \\"b\\"}"', "true"],
    ["'${a == \\'b\\'}'", "true"],
    ['"${a == &quot;b&quot;}"', "true"],
    ["'${a == &apos;b&apos;}'", "true"],
    ["\"${a == 'b' ? \\\"}\\\" : ''}${a}\"", "}b"],
    ['"${\\"\\\\\\\\\\"}"', "\\"],
    ['"${a == "b"}"', "true"],
  ]));

test("a pair of backslashes is one backslash in a tag that cannot be read otherwise", async () => {
  await assertValues([
    ['"\\\\"', "\\"],
    ["'C:\\\\dir\\\\'", "C:\\dir\\"],
  ]);
  await assert.rejects(evaluate('<c:out value="a\\"/>'), { code: "BAD_PAGE" });
});

test("unlike in JSP, other backslashes and entities stay in an attribute", async () => {
  await assertValues([
    ['"\\\\host\\share"', "\\\\host\\share"],
    ['"a\\\\"b"', 'a\\"b'],
    ['"\\\\${a}"', "\\${a}"],
    ['"\\$ \\#"', "\\$ \\#"],
    ['"&quot;&apos;"', "&quot;&apos;"],
    ["\"${'&quot;&apos;'}\"", "&quot;&apos;"],
    ["\"${'it\\'s \\\\'}\"", "it's \\"],
  ]);
  const ignored = '<%@ page isELIgnored="true" %><c:out escape="none" value="${&quot;a&quot;}"/>';
  assert.equal(await evaluate(ignored), "${&quot;a&quot;}");
});

test("unlike in JSTL, c:forEach keeps the empty items of a text", async () => {
  const loop = (items, body) => evaluate(`<c:forEach items="${items}" var="x">${body}</c:forEach>`);
  for (const [items, expected] of [
    ["a,,b,", "[a][][b][]"],
    [",", "[][]"],
    [",${a}", "[][b]"],
    ["", ""],
  ])
    assert.equal(await loop(items, "[${x}]"), expected);
  assert.equal(await loop("a,,b,", '<c:if test="${not empty x}">[${x}]</c:if>'), "[a][b]");
});
