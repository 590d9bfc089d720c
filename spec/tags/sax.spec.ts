import assert from "node:assert/strict";
import { test } from "node:test";
import {
  Attributes,
  getAttributeName,
  getAttributeValue,
  getName,
  getValue,
  html,
  ifNameEquals,
  ifNameNotEquals,
  render,
  renderToString,
  XMLTextReader,
} from "../../lib/index.ts";
import { faultOf, inChunks } from "../support/reading.ts";
import { BOOKS } from "../support/world.ts";

const pair = html`[${getName()}=${getValue()}]`;
const over = (xmlString, attributes, ...body) => renderToString(XMLTextReader({ xmlString, ...attributes }, ...body));

test("the body runs for each element with its leading text, and for each text after a child", async () => {
  const xml = "<r>\n <a>x<!--c--><![CDATA[y]]>&#122;<b/>tail <!--c-->more<c> </c>\n</a>\n</r>";
  const expected = "[r=][a=xyz][b=][#text=tail more][c= ]";
  assert.equal(await over(xml, {}, pair), expected);
  assert.equal(await renderToString(XMLTextReader({ xmlData: inChunks(xml) }, pair)), expected);
  assert.equal(await over(xml, { offset: 1, limit: 2 }, pair), "[a=xyz][b=]");
});

test('nodes="all" yields every node that XmlReader reports', async () => {
  assert.equal(
    await over("<r>t<!--c--><e/></r>", { nodes: "all" }, (page) => page.write(`${page.node.nodeType} `)),
    "Element Text Comment Element EndElement ",
  );
});

test("the name tests and the attribute tags see the current node", async () => {
  const body = [
    ifNameEquals({ name: "a" }, "!", getAttributeValue({ name: "y" }), getAttributeValue({ name: "none" })),
    ifNameNotEquals({ name: () => "a" }, getName()),
    Attributes({}, async () => {}, html`(${getAttributeName()}:${getAttributeValue()})`),
  ];
  assert.equal(await over('<r><a x="1" y="2">t</a><b/></r>', {}, body), "r!2(x:1)(y:2)b");
});

test("id sets a variable and prints nothing; a Map is used in place and an object is copied", async () => {
  const page = XMLTextReader(
    { xmlString: '<a k="&lt;">t</a>' },
    getName({ id: "n" }),
    getValue({ id: "v" }),
    Attributes(getAttributeName({ id: "an" }), getAttributeValue({ id: "av" })),
  );
  const [map, object] = [new Map(), {}];
  assert.equal(await renderToString(page, { variables: map }), "");
  await renderToString(page, { variables: object });
  assert.deepEqual([Object.fromEntries(map), object], [{ n: "a", v: "t", an: "k", av: "<" }, {}]);
});

test("loops nest over different documents, and the outer one goes on where it was", async () => {
  const inner = XMLTextReader({ xmlString: (page) => `<in>${page.node.name}</in>` }, pair);
  assert.equal(
    await over('<a k="1"><b j="2"/></a>', {}, Attributes(inner, getAttributeName()), getName()),
    "[in=a]ka[in=b]jb",
  );
});

test("with select the body runs for each record, which inner loops go through", async () => {
  const body = [
    html`${getValue({ select: "../@name" })}/${getValue({ select: "title" })}/${(page) => page.variables.get("book").attr("id")}`,
    XMLTextReader({ select: "tag" }, html`#${getValue()}`),
    XMLTextReader({ limit: 2 }, html` ${getName()}`),
    ";",
  ];
  const page = XMLTextReader(
    { xmlData: BOOKS, select: "book[price > $least]", variables: { least: 10 }, id: "book" },
    body,
  );
  assert.equal(
    await renderToString(page),
    "sea/Tides &amp; Moons/b1#sea#moon title price;weather/Brume/b3#fog title price;",
  );
  assert.equal(await over("<r><i>a<b>b</b></i><i>c</i></r>", { select: "i", limit: 1 }, getValue()), "ab");
});

test("an inner loop keeps the namespaces of the record's document", async () => {
  const uri = (page) => page.write(page.node.namespaceURI);
  assert.equal(await over('<r xmlns:p="urn:p"><i><p:x/></i></r>', { select: "i" }, XMLTextReader(uri)), "urn:p");
});

test("a tag outside its loop says so by name", async () => {
  for (const [name, fragment] of Object.entries({
    getName: getName(),
    getValue: getValue(),
    ifNameEquals: ifNameEquals({ name: "a" }),
    Attributes: Attributes(),
  })) {
    assert.match(
      (await faultOf(() => renderToString(fragment))).message,
      new RegExp(`^${name} is used outside XMLTextReader`),
    );
  }
  assert.match(
    (await faultOf(() => over("<a/>", {}, getAttributeName()))).message,
    /^getAttributeName is used outside Attributes/,
  );
  assert.match((await faultOf(() => over("<a/>", {}, getValue({ select: "b" })))).message, /^getValue has select/);
  assert.match((await faultOf(() => renderToString(XMLTextReader({})))).message, /needs xmlData or xmlString/);
});

test("a wrong attribute is refused when the tag is made", async () => {
  assert.match((await faultOf(() => XMLTextReader({ xmldata: "a" }))).message, /Did you mean "xmlData"/);
  assert.match((await faultOf(() => ifNameEquals({}))).message, /needs the attribute "name"/);
  assert.equal((await faultOf(() => getValue({ select: "a[" }))).code, "BAD_PATH");
});

test("what came before an error reaches the sink before the error", async () => {
  for (const [xmlString, expected] of [
    ["<r><a>1</a><b>2</c>", "[r=][a=1][b=2]"],
    ["<r><a>1</a><b>2", "[r=][a=1]"],
    ["<r><a>1</a>t<b x>", "[r=][a=1][#text=t]"],
  ]) {
    let output = "";
    await faultOf(() => render(XMLTextReader({ xmlString }, pair), (text) => (output += text)));
    assert.equal(output, expected);
  }
});
