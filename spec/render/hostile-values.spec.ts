import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { parse } from "parse5";
import { seeded } from "../support/documents.ts";
import { evaluate } from "../support/escaping.ts";

const one = (...values) => fc.constantFrom(...values);
const hostile = fc.string({
  maxLength: 5,
  unit: one(
    ..."/\\\t\n @:.,;?#'\"`<>&=()*",
    ..."// evil.test :81 javascript: http: ttp: sol; colon; svg+xml url( /* --> </script> </title> <img>".split(" "),
    " onload=x",
    "new Go",
  ),
});

/** Ways to print a value. `@@` stands for one of them in the pages below. */
const hole = one(
  "${a}",
  "${b}",
  "${a}${b}",
  "${list}",
  '<c:out value="${b}"/>',
  '<c:if test="${!empty a}">${a}</c:if>',
  '<c:forEach var="x" items="${list}">${x}</c:forEach>',
);

/** URLs whose scheme and host the author has fixed. */
const url = one(
  "/@@",
  "/@@/@@",
  "&#x2f;@@",
  "/&@@",
  "h@@",
  "./@@",
  "/x?q=@@",
  "//example.org@@",
  "https://example.org@@/@@",
  "https://example.org:8080@@",
  "https://u:@@&#64;example.org/",
  "https://@@.example.org/",
  "https&colon;//example.org${a}.html",
);

const attribute = (element, name, value) =>
  fc.tuple(value, one('"', "'")).map(([text, quote]) => `<${element} ${name}=${quote}${text}${quote} id=end>`);

const piece = fc.oneof(
  one("<p>@@</p>", "<title>@@</title>", "<!-- @@ -->", "<p title=@@ lang='@@'></p>", "<textarea>@@</textarea>"),
  attribute("base", "href", url),
  url.map((text) => `<img src=${text} id=end>`),
  attribute(
    "img",
    "srcset",
    fc.tuple(url, url).map(([a, b]) => `${a} 1x, ${b} 2x`),
  ),
  attribute(
    "area",
    "ping",
    fc.tuple(url, url).map((urls) => urls.join(" ")),
  ),
  attribute(
    "meta http-equiv=refresh",
    "content",
    url.map((text) => `0;url=${text}`),
  ),
  attribute(
    "hr",
    "style",
    url.map((text) => `background:url(${text})`),
  ),
);

const page = fc
  .tuple(fc.array(piece, { minLength: 1, maxLength: 4 }), fc.array(hole, { minLength: 3 }))
  .map(([pieces, holes]) => {
    let at = 0;
    return pieces.join("").replaceAll("@@", () => holes[at++ % holes.length]);
  });

const unescapeCss = (text) =>
  text.replace(/\\([\da-f]+) /g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

const URLS_IN = {
  href: (text) => [text],
  src: (text) => [text],
  ping: (text) => text.split(/\s+/),
  srcset: (text) => [...text.matchAll(/[\s,]*(\S*[^\s,])(?:,+(?!\S)|[^,]*)/g)].map((candidate) => candidate[1]),
  content: (text) => [text.slice("0;url=".length)],
  style: (text) => [unescapeCss(/^background:url\(([^()"']*)\)$/.exec(text)[1])],
};

/** A value may choose a subdomain where the author has left one open, or spoil it so that the URL leads nowhere. */
function originOf(text) {
  const base = "ftp://page.test/";
  if (!URL.canParse(text, base)) return /^https:\/\/[^/\\?#]*\.example\.org\/$/.test(text) ? "subdomain" : "invalid";
  const { protocol, host } = new URL(text, base);
  return protocol === "https:" && host.endsWith(".example.org") ? "subdomain" : `${protocol}//${host}`;
}

function shapeOf({ nodeName, attrs = [], childNodes = [] }) {
  return {
    nodeName,
    attributes: attrs.map(({ name, value }) => [name, URLS_IN[name]?.(value).map(originOf)]),
    children: childNodes.filter((child) => child.nodeName !== "#text").map(shapeOf),
  };
}

test("hostile values leave a page the elements, attributes, schemes and hosts that it has with harmless ones", async () => {
  const shapeWith = async (text, a, b) => shapeOf(parse(await evaluate(`<body>${text}`, { a, b, list: [b, a] })));
  const property = fc.asyncProperty(page, hostile, hostile, async (text, a, b) => {
    assert.deepEqual(await shapeWith(text, a, b), await shapeWith(text, "x", "y"));
  });
  await fc.assert(property, seeded(500));
});

test("JSON never runs, and arrives whole unless the script has two interpretations", async () => {
  const certain = [
    "s.replace(/'/g, '');",
    's.split(/[/"]/);',
    "n = (n) / 2;",
    "if (n) /`/.test(s);",
    "/* ' */",
    "// `\n",
  ];
  const uncertain = ["{} /'/.test(s);", 'n = {} / 2, s = "/";', 'n++ / 2; /"/;', "<!-- '\n", "\n--> `\n"];
  const statements = fc.array(one(...certain, ...uncertain, "s = `\\${'`'}`;", "\n"), { maxLength: 4 });
  const property = fc.asyncProperty(statements, one("", "'", '"', "`"), hostile, async (before, quote, a) => {
    const text = `${before.join("")} v = ${quote}<c:out value="\${a}" escape="json"/>${quote}`;
    const code = (await evaluate(`<script>${text}</script>`, { a })).slice("<script>".length, -"</script>".length);
    const scope = { s: "", n: 1, v: undefined };
    const isCertain = quote === "" || !before.some((statement) => uncertain.includes(statement));
    try {
      runInNewContext(code, scope);
    } catch (error) {
      return assert.ok(error.name === "SyntaxError" && !isCertain, error);
    }
    assert.ok(scope.v === a || (!isCertain && scope.v === `"${a}"`), code);
  });
  await fc.assert(property, seeded(300));
});
