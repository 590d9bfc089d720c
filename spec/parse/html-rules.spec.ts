import assert from "node:assert/strict";
import { test } from "node:test";
import { records } from "../../lib/index.ts";
import { inChunks, trace, xmlOf } from "../support/reading.ts";

const html = { mode: "html" };
const select = (xmlString, path, fields) => [...records({ xmlString }, path, { ...html, fields })];

test("rows and cells without end tags stay separate, whatever is left open in them", () => {
  const table = "<table><caption>Stock<thead><tr><th>Item<tbody><tr><td><p>tea<tr><td><b>salt<th>rice</table>";
  assert.deepEqual(select(table, "tr", { cells: ["td|th"] }), [
    { cells: ["Item"] },
    { cells: ["tea"] },
    { cells: ["salt", "rice"] },
  ]);
});

test("list items without end tags stay separate, whatever is left open in them", () => {
  assert.deepEqual(select("<ol><li><p>tea<li><a href=s>salt<li>rice</ol>", "li", { text: "." }), [
    { text: "tea" },
    { text: "salt" },
    { text: "rice" },
  ]);
});

test("the attributes of a nested form do not reach the next element", () => {
  const forms = "<form><form id=second name=login><input name=user></form>";
  assert.deepEqual(select(forms, "input", { id: "@id", name: "@name" }), [{ id: null, name: "user" }]);
});

/** A title, then pairs of the HTML and the XML that it produces. */
const RULES = [
  [
    "a block closes a paragraph through inline elements, but not through a button",
    ["<p><span>a<div>b", "<p><span>a</span></p><div>b</div>"],
    ["<p><button><p>a", "<p><button><p>a</p></button></p>"],
  ],
  ["</p> with no paragraph open, and </br>, create an element", ["<div></p></br></div>", "<div><p></p><br/></div>"]],
  [
    "a table closes a paragraph, except in quirks mode",
    ["<!DOCTYPE html><p><table>", "<p></p><table></table>"],
    ['<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 4.01 Transitional//EN" "loose.dtd"><p><table>', "<p></p><table></table>"],
    ['<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 4.01 Transitional//EN"><p><table>', "<p><table></table></p>"],
    ['<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 3.2 Final//EN"><p><table>', "<p><table></table></p>"],
    ["<p><table>", "<p><table></table></p>"],
  ],
  [
    "an item closes the previous item of its own list only",
    ["<li><div>a<li>b<ul><li>c", "<li><div>a</div></li><li>b<ul><li>c</li></ul></li>"],
    ["<dt><b>a<dd><p>b<dl><dt>c</dl><dt>d", "<dt><b>a</b></dt><dd><p>b</p><dl><dt>c</dt></dl></dd><dt>d</dt>"],
  ],
  [
    "an option or group closes the previous one, and a control closes the select",
    [
      "<select><optgroup><option><b>a<option>b<optgroup><option>c<input>",
      "<select><optgroup><option><b>a</b></option><option>b</option></optgroup><optgroup><option>c</option></optgroup></select><input/>",
    ],
    ["<div><select><option>a</div>b<select>c", "<div><select><option>ab</option></select>c</div>"],
  ],
  [
    "ruby parts close each other, but rtc can contain rt",
    [
      "<ruby><rb>a<rp>(<rt>b<rtc><rt>c<rb>d",
      "<ruby><rb>a</rb><rp>(</rp><rt>b</rt><rtc><rt>c</rt></rtc><rb>d</rb></ruby>",
    ],
  ],
  ["any heading closes a heading", ["<div><h1>a<h2><i>b</h3>c", "<div><h1>a</h1><h2><i>b</i></h2>c</div>"]],
  [
    "a link, button or nobr closes the open one",
    ["<a><span>a<a>b", "<a><span>a</span></a><a>b</a>"],
    ["<button><div>a<input><button>b", "<button><div>a<input/></div></button><button>b</button>"],
    ["<nobr>a<nobr>b", "<nobr>a</nobr><nobr>b</nobr>"],
    ["<a><table><td><a>b</table>c", "<a><table><td><a>b</a></td></table>c</a>"],
  ],
  [
    "table parts close each other, and no tbody or tr is added",
    [
      "<table><colgroup><col><col><tr><td>a<tfoot><th>b",
      "<table><colgroup><col/><col/></colgroup><tr><td>a</td></tr><tfoot><th>b</th></tfoot></table>",
    ],
    ["<table><td>a</tr> <td>b</tbody> ", "<table><td>a</td> <td>b</td> </table>"],
    ["<table><td><table><td>a</table><td>b", "<table><td><table><td>a</td></table></td><td>b</td></table>"],
    ["<table><tr><table>", "<table><tr></tr></table><table></table>"],
  ],
  [
    "rows and cells with no table are kept, and close each other",
    ["<tr><td><p>a<td>b<tr><td>c", "<tr><td><p>a</p></td><td>b</td></tr><tr><td>c</td></tr>"],
    ["<div><td>a</div>b", "<div><td>a</td></div>"],
  ],
  [
    "content between the cells of a table stays where it is written",
    ["<table><div>a<tr>b<td>c", "<table><div>a</div><tr>b<td>c</td></tr></table>"],
  ],
  [
    "an end tag closes nothing across a scope boundary",
    ["<div><table><td>a</div>b", "<div><table><td>ab</td></table></div>"],
    ["<li><ul>a</li>b", "<li><ul>ab</ul></li>"],
    ["<span><div>a</span>b", "<span><div>ab</div></span>"],
    ["<table><td><template>a</td>b", "<table><td><template>ab</template></td></table>"],
  ],
  [
    "a form is ignored until </form> has ended the previous one",
    ["<div><form></div><form id=a></form><form id=b>", '<div><form></form></div><form id="b"></form>'],
    ["<form><template><form id=a>", '<form><template><form id="a"></form></template></form>'],
  ],
  ["a form between rows is empty", ["<table><form><tr></tr></form>", "<table><form></form><tr></tr></table>"]],
  [
    "a form or formatting element that ends inside a block lasts until the block ends",
    ["<main><form><div>a</form>b</div>c", "<main><form><div>ab</div></form>c</main>"],
    ["<main><b><p><i>a</b>b</p>c", "<main><b><p><i>a</i>b</p></b>c</main>"],
  ],
  ["a formatting element is not opened again", ["<p><b>a<p>b</b>c", "<p><b>a</b></p><p>bc</p>"]],
  [
    "head ends at the first content that it cannot contain",
    ["<html><head><title>a</title><p>b", "<html><head><title>a</title></head><p>b</p></html>"],
    ["<html><head> a", "<html><head> </head>a</html>"],
    ["<head><noscript><img></noscript><meta><body>", "<head><noscript><img/></noscript><meta/></head><body></body>"],
  ],
  [
    "</noscript> closes all that is open in it",
    ["<p><noscript><div>a</noscript>b", "<p><noscript><div>a</div></noscript>b</p>"],
  ],
  [
    "html, head and body tags in the body are ignored with their attributes",
    ["<html><body><p>a<html id=a><head id=b><body id=c><br>", "<html><body><p>a<br/></p></body></html>"],
  ],
  [
    "content after </body> goes back in the body, but whitespace, comments and another page do not",
    ["<html><body><p>a</body> </html>b", "<html><body><p>a b</p></body></html>"],
    ["<html><body><p>a</body> <!--b--></div></html>", "<html><body><p>a</p></body> <!--b--></html>"],
    ["<html><body>a</html><html><body>b", "<html><body>a</body></html><html><body>b</body></html>"],
  ],
  [
    "SVG and MathML close on />, keep their own names, and end at an HTML element",
    [
      "<svg><title/><clippath/><a><a/></a><p>b",
      "<svg><title></title><clipPath></clipPath><a><a></a></a></svg><p>b</p>",
    ],
    ["<svg><link>a</link><style><![CDATA[<]]></style>", "<svg><link>a</link><style>&lt;</style></svg>"],
    ["<p><svg><foreignObject><p>a", "<p><svg><foreignObject><p>a</p></foreignObject></svg></p>"],
    ["<math><mi><b>a</b></mi><mo/><b>b", "<math><mi><b>a</b></mi><mo></mo></math><b>b</b>"],
  ],
  ["a truncated tag is dropped", ...["<b k=1", "<b /", "<scri", "</b "].map((cut) => [`<p>a${cut}`, "<p>a</p>"])],
];

for (const [title, ...examples] of RULES) {
  test(title, async () => {
    for (const [xmlString, expected] of examples) {
      assert.equal(await xmlOf({ xmlString }, html), expected);
      assert.equal(await xmlOf(inChunks(xmlString), html), expected);
    }
  });
}

test("an implied end tag has the position of what implied it", async () => {
  const { nodes } = await trace({ xmlString: "<ul>\n<li k=v>a\n<li></li\n>&amp;</ul>" }, html);
  assert.deepEqual(
    nodes.map(([type, name, , , , line, column]) => `${type} ${name} ${line}:${column}`),
    [
      "Element ul 1:2",
      "Whitespace  1:5",
      "Element li 2:2",
      "Attribute k 2:5",
      "Text  2:9",
      "EndElement li 3:1",
      "Element li 3:2",
      "EndElement li 3:7",
      "Text  4:2",
      "EndElement ul 4:9",
    ],
  );
});

test("the search for content after </body> stops after 64K characters", async () => {
  const page = (comments) => `<html><body></body>${"<!---->\n".repeat(comments)}<p>a`;
  assert.deepEqual(
    [8000, 9000].map((comments) => select(page(comments), "body/p", { text: "." })),
    [[{ text: "a" }], []],
  );
});

test("omitted end tags and implied elements do not count towards the depth limit", async () => {
  const xmlString = `<table>${"<tr><td><p>a".repeat(2000)}`;
  assert.equal((await trace({ xmlString }, { ...html, limits: { depth: 4 } })).error, undefined);
  assert.match((await trace({ xmlString }, { ...html, limits: { depth: 3 } })).error, /^LIMIT 1:16 /);
});

test("the limits apply to ignored tags and to the text around them, in any chunks", async () => {
  const options = { ...html, limits: { token: 20, attributes: 2 } };
  for (const [xmlString, expected] of [
    ["<form><form a b c>", /^LIMIT 1:17 .*limits.attributes/],
    [`<p>${"abc</x>".repeat(7)}`, /^LIMIT 1:4 .*limits.token/],
    [`<p>a<b${" ".repeat(2000)}>`, /^LIMIT 1:5 .*limits.token/],
  ]) {
    assert.match((await trace({ xmlString }, options)).error, expected);
    assert.match((await trace(inChunks(xmlString), options)).error, expected);
  }
});
