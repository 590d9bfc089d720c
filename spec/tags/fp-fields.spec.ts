import assert from "node:assert/strict";
import { test } from "node:test";
import express from "express";
import { Engine } from "../../lib/pages/index.ts";
import { formSite, resource, write } from "../support/forms.ts";
import { serve } from "../support/world.ts";

const DATA = '<r><a id="1">old</a><a id="2">other</a></r>';
const FIRST = resource("r", "d.xml", "a");
const each = (name) => `<c:forEach var="v" items="\${paramValues['${name}']}">\${v};</c:forEach>`;

/** Posts under Express, behind its extended parser unless `extended` is false, or `null` for no parser. */
async function post(t, page, body, { query = "", extended = true } = {}) {
  const { root, logger, read } = formSite(page, { "d.xml": DATA, "e.xml": DATA });
  const app = extended === null ? express() : express().use(express.urlencoded({ extended }));
  const origin = await serve(t, app.use(new Engine({ root, logger }).middleware()));
  const response = await fetch(`${origin}/?${query}`, { method: "POST", body: new URLSearchParams(body) });
  return { status: response.status, text: await response.text(), saved: read(), log: logger.lines.join("\n") };
}

test("a form saves the posted value, whatever the query says", async (t) => {
  for (const extended of [null, false, true]) {
    for (const [value, query, body, expected] of [
      ["${param.v}", "v=x", "v=y", "y"],
      ["-${param.v}", "v=x", "v=", "-"],
      ['<c:set var="w" value="${param.v}"/>${w}', "v=x", "v=y", "y"],
      [each("v"), "v=x", "v=y&v=z", "y;z;"],
      [each("v[]"), "v[]=x", "v[]=y", "y;"],
      ["${param.q}${param.v}", "q=x", "v=y", "xy"],
    ]) {
      const { saved } = await post(t, FIRST + write(".", value), body, { query, extended });
      assert.equal(saved, DATA.replace("old", expected), value);
    }
  }
});

test("a page without form tags reads the query first", async (t) => {
  assert.equal((await post(t, `\${param.v}|${each("v")}`, "v=y", { query: "v=x" })).text, "x|x;y;");
});

test("a posted field cannot select another resource than the URL does", async (t) => {
  const byId = resource("r", "d.xml", "a[@id='${param.id}']");
  const renamed = await post(t, byId + write("@id", "${param.id}"), "id=2", { query: "id=1" });
  assert.deepEqual([renamed.status, renamed.saved], [200, '<r><a id="2">old</a><a id="2">other</a></r>']);
  const byFile = resource("r", "${param.id}.xml", "a") + write(".");
  assert.equal((await post(t, byFile, "id=e&v=y", { query: "id=d" })).saved, DATA.replace("old", "y"));
  for (const [page, query, body] of [
    [resource("r", "d.xml", "a[@id='${id}']"), "id=1", "id=2"],
    [resource("r", "${id}.xml", "a"), "id=e", "id=d"],
  ]) {
    const byVariable = `<c:set var="id" value="\${param.id}"/>${page}${write(".")}`;
    const { status, saved, log } = await post(t, byVariable, `${body}&v=y`, { query });
    assert.deepEqual([status, saved], [422, DATA]);
    assert.match(log, /"id" selects the resource, but the URL and the form give it different values/);
  }
  const { saved } = await post(t, byId + write("."), "id=1&v=1", { query: "id=1&v=x" });
  assert.equal(saved, DATA.replace("old", "1"));
});

test("a field with brackets is saved alike behind any parser", async (t) => {
  for (const [body, expected] of [
    ["t[]=1", "1;"],
    ["t[]=1&t[]=&t[]=3", "1;;3;"],
    ["t=1&t=2", "1;2;"],
    ["a[b]=1&a[b]=2&a[c]=3", "1;2;3;"],
    ["a[0]=1", "1;"],
    ["a[1]=2&a[0]=1", "2;1;"],
    ["a[0]=1&a[0]=2", "1;2;"],
    ["a[500]=1", "1;"],
    ["a[b][]=1&a[b][]=2", "1;2;"],
    ["a[0][b]=1&a[1][b]=2&a[1][c][]=3", "1;2;3;"],
    ["a[][b]=1&a[][b]=2", "1;2;"],
    ["a[]=1&a[b]=2", "1;2;"],
    ["a=1&a[b]=2", "1;2;"],
    ["a=1&a=2&a[b]=3", "1;2;3;"],
    ["a=1&a[b]=2&a[c]=3", "1;2;3;"],
    ["a[b]=1&a=2&a[c]=3", "1;2;3;"],
    ["a[b]=1&a[b]=2&a[b][c]=3", "1;2;3;"],
    ["t[]=1&".repeat(200), "1;".repeat(200)],
  ]) {
    const names = [...new Set(new URLSearchParams(body).keys()), "absent[]", "absent[0]"];
    for (const extended of [null, false, true]) {
      const { saved, log } = await post(t, FIRST + write(".", names.map(each).join("")), body, { extended });
      assert.deepEqual([saved, log], [DATA.replace("old", expected), ""], body);
    }
  }
});

test("a field that the parser has lost is an error of the form, and is not saved as empty", async (t) => {
  for (const [body, ...names] of [
    ["a[2]=x", "a[0]", "a[1]", "a[2]"],
    ["a[1]=x&a[2]=y", "a[1]", "a[2]"],
    ["a[0][b]=x&a[5][b]=y", "a[0][b]", "a[5][b]"],
    ["a[b]c=x", "a[b]c"],
    ["[a]=x", "[a]"],
  ]) {
    const reads = names.map((name) => `\${param['${name}']}`).join("");
    const { status, saved, text } = await post(t, FIRST + write(".", reads), body);
    assert.deepEqual([status, saved], [422, DATA], body);
    assert.match(text, /cannot be recovered from the parsed body/);
    assert.match((await post(t, reads, body)).log, /^warn: index.jsp: The field .* cannot be recovered/);
  }
});

test("the parser's own names stay readable and are listed once, and merged names are reported", async (t) => {
  const page = `\${param.t}|\${param['t[]']}|<c:forEach var="p" items="\${param}">\${p.key};</c:forEach>`;
  const { text, log } = await post(t, page, "t[]=1&t[]=2");
  assert.equal(text, "1|1|t;");
  assert.match(log, /^warn: index.jsp: The body parser merges the fields "t" and "t\[\]"[^\n]*$/);
});

const READ = '<fp:read from="r" select="@id"/>';

test("a different resource under the same id replaces the first, with one warning", async () => {
  for (const [second, expected] of [
    [resource("r", "d.xml", "a[2]"), "12"],
    [resource("r", "e.xml", "a"), "11"],
    [resource("r", "d.xml", "a", "append"), "11"],
    [resource("${'r'}", "d.xml", "a[2]"), "12"],
    ['<c:import url="part.jsp"/>', "12"],
  ]) {
    const files = { "d.xml": DATA, "e.xml": DATA, "part.jsp": resource("r", "d.xml", "a[2]") };
    const site = formSite(`<c:forEach items="x,y">${FIRST}${READ}${second}${READ}</c:forEach>`, files);
    assert.equal((await site.get()).text, expected + expected);
    assert.equal(site.logger.lines.length, 1);
    assert.match(site.logger.lines[0], /^warn: .*reuses the id "r" of the resource at index.jsp:1:\d+/);
  }
});

test("an id may be declared again by a loop, by an import, or in another branch", async () => {
  const second = resource("r", "d.xml", "a[2]");
  for (const [page, expected] of [
    [`<c:forEach var="n" items="1,2">${resource("r", "d.xml", "a[@id='${n}']")}${READ}</c:forEach>`, "12"],
    [`${FIRST}<c:import url="part.jsp"/>${READ}`, "1"],
    [`<c:choose><c:when test="\${false}">${FIRST}</c:when><c:otherwise>${second}</c:otherwise></c:choose>${READ}`, "2"],
  ]) {
    const site = formSite(page, { "d.xml": DATA, "part.jsp": FIRST });
    assert.deepEqual([(await site.get()).text, (await site.post()).text, site.logger.lines], [expected, expected, []]);
  }
});
