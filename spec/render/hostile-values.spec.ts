import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { parse } from "parse5";
import { element, records, renderToString } from "../../lib/index.ts";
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

const attribute = (tag, name, value) =>
  fc.tuple(value, one('"', "'")).map(([text, quote]) => `<${tag} ${name}=${quote}${text}${quote} id=end>`);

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

const XHTML = "http://www.w3.org/1999/xhtml";
const elementName = one(..."a a p img svg math H:a g script Script H:script H:iframe style title base set".split(" "));
const attributeName = one(..."title href HREF src xlink:href style onload ONLOAD xmlns xmlns:H".split(" "));
const { tree } = fc.letrec((tie) => ({
  tree: fc.tuple(
    fc.oneof({ weight: 12, arbitrary: elementName }, { weight: 1, arbitrary: hostile }),
    fc.dictionary(attributeName, fc.oneof(hostile, one(XHTML, "javascript:x")), { maxKeys: 2 }),
    fc.array(fc.oneof({ maxDepth: 2 }, hostile, tie("tree")), { maxLength: 2 }),
  ),
}));
const built = (node) => (Array.isArray(node) ? element(node[0], node[1], node[2].map(built)) : node);
const textIn = (node) => (Array.isArray(node) ? node[2].map(textIn).join("") : node);
const descendants = (node) => (node.childNodes ?? []).flatMap((child) => [child, ...descendants(child)]);

/** The output, or `undefined` if it is refused. */
async function printed(make, options) {
  try {
    return await renderToString(make, options);
  } catch (error) {
    assert.equal(error.code, "UNSAFE_CONTEXT");
  }
}

function assertInactive(name, attributes, output) {
  assert.doesNotMatch(name, /^(script|iframe|style|title|base|set)$/i, output);
  for (const [attribute, text] of attributes) {
    assert.doesNotMatch(attribute, /^on/i, output);
    if (/href|src/.test(attribute)) assert.doesNotMatch(text, /^\s*javascript:/, output);
  }
}

test("in HTML, element prints nothing active, and its text stays text", async () => {
  const property = fc.asyncProperty(tree, async (node) => {
    const output = await printed(() => built(node));
    if (output === undefined) return;
    const all = descendants(parse(`<body>${output}`));
    for (const { nodeName, attrs = [] } of all)
      assertInactive(
        nodeName,
        attrs.map(({ name, value }) => [name, value]),
        output,
      );
    assert.equal(all.map(({ value }) => value ?? "").join(""), textIn(node), output);
  });
  await fc.assert(property, seeded(1000));
});

test("in XML, element prints nothing active in the namespace of XHTML, and its text stays text", async () => {
  const property = fc.asyncProperty(tree, one("urn:h", XHTML), async (node, uri) => {
    // XML forbids a declaration that unbinds a prefix.
    fc.pre(!JSON.stringify(node).includes('"xmlns:H":""'));
    const root = () => element("r", { "xmlns:H": uri, "xmlns:xlink": "http://www.w3.org/1999/xlink" }, built(node));
    const xmlString = await printed(root, { escape: "xml" });
    if (xmlString === undefined) return;
    const [read] = records({ xmlString }, "/*");
    const visit = (found) => {
      if (found.namespaceURI === XHTML) assertInactive(found.localName, Object.entries(found.attributes), xmlString);
      return found.content.map((child) => (typeof child === "string" ? child : visit(child))).join("");
    };
    assert.equal(visit(read), textIn(node), xmlString);
  });
  await fc.assert(property, seeded(1000));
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
