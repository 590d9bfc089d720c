import assert from "node:assert/strict";
import { test } from "node:test";
import { html, raw, renderToString } from "../../lib/index.ts";
import { assertPrints, evaluate, typed } from "../support/escaping.ts";

const link = (url) => `<a href="${url}">`;
const XHTML = "http://www.w3.org/1999/xhtml";
const SVG = "http://www.w3.org/2000/svg";

test("harmless values in a URL are printed as they are", () =>
  assertPrints(
    [
      ["/${a}", ["docs/a.html"], "/docs/a.html"],
      ["${a}", ["https://example.org/a"], "https://example.org/a"],
      ["${a}/${b}", ["https://example.org", "a/b"], "https://example.org/a/b"],
      ["${a}://${b}/x", ["https", "example.org:8080/app"], "https://example.org:8080/app/x"],
      ["${a}//example.org/", ["https:"], "https://example.org/"],
      ["https://example.org${a}", ["/a?b#c"], "https://example.org/a?b#c"],
      ["https://example.org${a}.min.js", ["/a"], "https://example.org/a.min.js"],
      ["https://cdn${a}.example.org:${b}/", [1, 8080], "https://cdn1.example.org:8080/"],
      ["https://api.${a}/", ["example.org"], "https://api.example.org/"],
      ["mailto:${a}", ["a@example.org"], "mailto:a@example.org"],
      ["${a}&${b}=1", ["/x?y", "copy"], "/x?y&copy=1"],
      ["data:image/${a};base64,${b}", ["x-icon", "A/+="], "data:image/x-icon;base64,A/+="],
    ],
    link,
  ));

test("a value cannot turn a path from the root into a host", () =>
  assertPrints(
    [
      ["/${a}/app.js", ["/evil.test"], "/%2Fevil.test/app.js"],
      ["/${a}", ["\\evil.test"], "/%5Cevil.test"],
      ["/${a}", ["\t\n/evil.test"], "/\t\n%2Fevil.test"],
      ["/${a}/${b}", ["", "evil.test"], "/./evil.test"],
      ["/${a}${b}", ["", "/evil.test"], "/%2Fevil.test"],
      ["/${a}", [["", "/", "evil.test"]], "/%2Fevil.test"],
      ["${a}/${b}", [" ", "/evil.test"], " /%2Fevil.test"],
      ["&#47;${a}", ["/evil.test"], "&#47;%2Fevil.test"],
      ["/&${a}", ["sol;evil.test"], "/&&#115;ol;evil.test"],
      ['/<c:if test="false">x</c:if>/${a}', ["evil.test"], "/./evil.test"],
      ['<c:forEach var="x" items="${a}">/${x}</c:forEach>', [["", "evil.test"]], "/./evil.test"],
    ],
    link,
  ));

test("a value cannot change a host that the author wrote", () =>
  assertPrints(
    [
      ["https://example.org${a}", [".evil.test"], "https://example.org/.evil.test"],
      ["//example.org${a}", ["@evil.test"], "//example.org/@evil.test"],
      ["http://localhost${a}/x", [":81"], "http://localhost/:81/x"],
      ["http://localhost:80${a}", ["80"], "http://localhost:80/80"],
      ["https://example.org:${a}/", ["1@evil.test"], "https://example.org:1/@evil.test/"],
      ["https://${a}.example.org/", ["evil.test/"], "https://evil.test%2F.example.org/"],
      ["https://${a}@example.org/", ["evil.test#"], "https://evil.test%23@example.org/"],
      ["${a}//example.org${b}", ["https:", ".evil.test"], "https://example.org/.evil.test"],
      ["${a}://example.org/", ["//evil.test/"], "#unsafe-url://example.org/"],
    ],
    link,
  ));

test("values make no scheme that runs code, and none after the start of a relative URL", () =>
  assertPrints(
    [
      [' ${a}<c:if test="true">:${b}</c:if>', ["javascript", "x"], " javascript-unsafe-:x"],
      ['<c:forEach var="x" items="${a}">${x}</c:forEach>:x', [["ja", "va", "script"]], "javascript-unsafe-:x"],
      ["${a}&${b}", ["javascript", "colon;x"], "javascript&&#99;olon;x"],
      ["h${a}", ["ttp://evil.test"], "http%3A//evil.test"],
      ["data:image/${a};base64,${b}", ["svg+xml", "AA"], "data:image/#unsafe-url;base64,#unsafe-url"],
    ],
    link,
  ));

test("trusted text counts as the author's, and a URL may wait for its values", async () => {
  const page = html`<a href=${raw("/")}${Promise.resolve("")}${() => html`${"/evil.test"}`} id=x>`;
  assert.equal(await renderToString(page), "<a href=/%2Fevil.test id=x>");
  const kept = '<a href="/<c:set var="k"><a href="${a}"></c:set>${a}">${k}';
  assert.equal(await evaluate(kept, { a: "/x" }), '<a href="/%2Fx"><a href="/x">');
});

test("a value stays in its candidate of a srcset, and in its URL of a ping", async () => {
  await assertPrints(
    [
      ["${a}", ["a.png 1x, b.png 2x"], "a.png 1x, b.png 2x"],
      ["${a},${b},", ["a.png 1x", "b.png 2x"], "a.png 1x,b.png 2x,"],
      ["/i/${a} ${b}w", ["w_1,h_2/a.png", 80], "/i/w_1,h_2/a.png 80w"],
      ["/i/${a} 2x", ["a 9x, //evil.test/i 1x, b"], "/i/a%209x,%20//evil.test/i%201x,%20b 2x"],
      ["/i/${a} ${b}", ["a,", "//evil.test"], "/i/a%2C %2F%2Fevil.test"],
      ["a.png 1x, /${a} 2x", ["/evil.test"], "a.png 1x, /%2Fevil.test 2x"],
    ],
    (list) => `<img srcset="${list}"><link imagesrcset='${list}'>`,
  );
  await assertPrints([['<a ping="/p/${a} /${a}">', ["/e //e"], '<a ping="/p//e%20//e /%2Fe%20//e">']]);
});

test("the URL of a refresh is guarded wherever http-equiv appears, and other content is not", async () => {
  const rows = [
    ["0;url=/${a}", ["/evil.test"], "0;url=/%2Fevil.test"],
    ["0; /${a}", ["/evil.test"], "0; /%2Fevil.test"],
    ["${a};url=/x", ["0;url=//evil.test/"], "0;url=/x"],
    ["0;URL='//${a}.example.org'", ["evil.test'"], "0;URL='//evil.test%27.example.org'"],
    ["${a}", ["5; url=/x"], "5; url=/x"],
  ];
  await assertPrints(rows, (content) => `<meta http-equiv="refresh" content="${content}">`);
  await assertPrints(rows, (content) => `<meta content="${content}" HTTP-EQUIV=Refresh>`);
  await assertPrints([["${a}, /${b}", ["Data: x", "/y"], "Data: x, //y"]], (text) => `<meta name=d content="${text}">`);
});

test("XHTML and SVG are guarded in any XML page, under any prefix", async () => {
  for (const wrap of [
    (url) => `<html xmlns="${XHTML}"><body><a href="${url}"/></body></html>`,
    (url) => `<r xmlns:s="${SVG}"><r/><r></r><s:a xlink:href="${url}"/></r>`,
    (url) => `<r><a href="${url}" xmlns="${XHTML}"/></r>`,
  ]) {
    const rows = [
      ["${a}", ["javascript:x"], "#unsafe-url"],
      ["/x?q=${a}", ["a b&"], "/x?q=a b&amp;"],
    ];
    for (const type of ["application/xml", "text/xml"]) await assertPrints(rows, wrap, type);
  }
  const kept = `<c:set var="k"><a href="\${a}"/></c:set><p xmlns="${XHTML}">\${k}</p>`;
  assert.equal(
    await evaluate(typed("text/xml", kept), { a: "javascript:x" }),
    `<p xmlns="${XHTML}"><a href="#unsafe-url"/></p>`,
  );
});

test("other XML is only escaped, also after a part in XHTML", () =>
  assertPrints(
    [["${a}", ["data:,a;b"], "data:,a;b"]],
    (text) =>
      `<feed><div xmlns="${XHTML}"><div/></div><link href="${text}" online="${text}"/><style>${text}</style></feed>`,
    "application/atom+xml",
  ));

test("a number may finish a host without dots, and a path may appear before a file's extension", () =>
  assertPrints(
    [
      ["http://node${a}/", [1], "http://node1/"],
      ["http://node${a}/", [".evil.test"], "http://node/.evil.test/"],
      ["http://localhost${a}/", [1], "http://localhost/1/"],
      ["http://example.org${a}/", [1], "http://example.org/1/"],
      ["https://example.org${a}.tar.bz2", ["/a/b"], "https://example.org/a/b.tar.bz2"],
      ["https://example.org${a}.tar.bz2", [".evil"], "https://example.org/.evil.tar.bz2"],
    ],
    link,
  ));

test("a value may name any type of image in an img, where no script runs", () =>
  assertPrints(
    [["data:image/${a};base64,${b}", ["svg+xml", "AA"], "data:image/svg+xml;base64,AA"]],
    (url) => `<img src="${url}">`,
  ));

test("a value between a whole host and a file's suffixes is a path", async () => {
  const link = (path) => renderToString(html`<a href="https://example.org${path}.min.map">x</a>`);
  assert.equal(await link("/js/a"), '<a href="https://example.org/js/a.min.map">x</a>');
  assert.equal(await link(".other.test"), '<a href="https://example.org/.other.test.min.map">x</a>');
});
