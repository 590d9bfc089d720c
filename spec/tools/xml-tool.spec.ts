import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import velocity from "velocityjs";
import { records, XmlElement } from "../../lib/index.ts";
import { Engine } from "../../lib/pages/index.ts";
import { SafeConfig, XmlTool } from "../../lib/tools/index.ts";
import { BOOKS, fileWith, folderWith, recordingLogger, serve } from "../support/world.ts";

const { documents, cases } = JSON.parse(
  readFileSync(new URL("../../fixtures/cases/xmltool.json", import.meta.url), "utf8"),
);
const xml = new XmlTool({ log: recordingLogger() });

for (const { document, expression, expected } of cases) {
  test(`in ${document}, ${expression} answers as Velocity Tools does, or as designed`, () => {
    const value = runInNewContext(expression, { xml, x: xml.parse(documents[document]) });
    assert.equal(value === null ? null : String(value), expected);
  });
}

test("the same navigation works in velocityjs, in a page and in JavaScript", async () => {
  const foo = xml.parse('<foo><bar>woogie</bar><a name="test"/></foo>');
  const expected = 'woogie\n<a name="test"/>\ntest';
  assert.equal(velocity.render("$foo.bar.text\n$foo.find('a')\n$foo.a.name", { foo }), expected);
  assert.equal(
    await new Engine().evaluate(
      "<%@ page contentType='text/plain' %>${foo.bar.text}\n${foo.find('a')}\n${foo.a.name}",
      { foo },
    ),
    expected,
  );
  assert.equal(`${foo.bar.text}\n${foo.find("a")}\n${foo.a.name}`, expected);
});

test("it can be awaited, logged and turned into JSON, and wraps elements", async () => {
  const tool = xml.parse("<if><then>x</then></if>");
  assert.equal((await tool).then.text, "x");
  assert.equal(inspect(tool), "XmlTool(1) <if><then>x</then></if>");
  assert.equal(JSON.stringify(tool.then), '[{"name":"then","attributes":{},"content":["x"]}]');
  const books = new XmlTool([...records(BOOKS, "book")]);
  assert.deepEqual(
    [
      books.size(),
      books.last.title.text,
      books.node() instanceof XmlElement,
      books.get("@id").node(),
      books instanceof SafeConfig,
    ],
    [3, "Brume", true, "b1", true],
  );
});

test("all of XPath 1.0 works, in document order and without repeats", () => {
  const shop = new XmlTool({ file: BOOKS });
  const texts = (path, from = shop) => [...from.find(path)].map(({ text }) => text).join();
  assert.equal(texts("//book[last()]/@id"), "b2,b3");
  assert.equal(texts("//tag[. = 'fog']/preceding::title"), "Tides & Moons,Dijken en Dammen,Brume");
  assert.equal(texts("ancestor::shelf/@name", shop.find("tag")), "sea,weather");
  assert.equal(texts(".//price", shop.find("//shelf | //book")), "12.50,8,20");
  assert.equal(texts("sum(//price) * 2"), "81");
  assert.equal(texts("title[. = 'a/b' or . = 'Brume']"), "Brume");
});

test("nodePath finds exactly its node, of every kind", () => {
  const tool = xml.parse(
    '<!--a--><r xmlns="urn:d" xmlns:p="urn:p" k="1"><i/>t<p:i p:k="2"/><i>u<!--b-->v<?p q?></i></r><!--c-->',
  );
  const nodes = [...tool.find("//node() | //@*")];
  assert.equal(nodes.length, 13);
  for (const node of nodes)
    assert.deepEqual(
      [tool.find(node.nodePath).size(), String(tool.find(node.nodePath)), node.getPath()],
      [1, String(node), node.nodePath],
      node.nodePath,
    );
});

test("a configured document loads in safe mode; a remote or compressed one in init", async (t) => {
  const url = await serve(t, (_, response) => response.end("<remote/>"));
  const [remote, packed] = [new XmlTool({ source: url }), new XmlTool({ resource: fileWith(gzipSync("<packed/>")) })];
  assert.equal(remote.isEmpty(), true);
  await Promise.all([remote.init(), packed.init()]);
  assert.deepEqual(
    [remote.nodeName, packed.nodeName, await xml.fetch(url), xml.read(BOOKS)],
    ["remote", "packed", null, null],
  );
  const open = new XmlTool({ safeMode: false });
  assert.deepEqual([(await open.fetch(url)).nodeName, open.parse("<a/>").read(BOOKS).nodeName], ["remote", "shop"]);
});

test("a failure is logged and gives null, and the reader's limits apply", () => {
  const log = recordingLogger();
  const tool = new XmlTool({ log, limits: { depth: 1 } });
  assert.deepEqual([tool.parse("<a><b/></a>"), tool.parse("<a/>").find("b[")], [null, null]);
  assert.match(log.lines.join(), /limits.depth.*could not find b\[/s);
});

test("in an engine it obeys root and allowHosts, and a page cannot turn safe mode off", async (t) => {
  let contacts = 0;
  const url = await serve(t, (_, response) => response.end(`<r>${++contacts}</r>`));
  const folder = folderWith({ "secret.xml": "<secret/>", "site/ok.xml": "<ok/>" });
  const tools = [
    { tool: XmlTool, key: "open", properties: { safeMode: false } },
    { tool: XmlTool, key: "config", properties: { file: "ok.xml" } },
  ];
  const engine = new Engine({ root: join(folder, "site"), tools, logger: recordingLogger() });
  const page =
    "${config.nodeName} ${open.read('ok.xml').nodeName} ${open.read('../secret.xml')}${open.parse('<a/>').read('../secret.xml')}${open.fetch(url)}";
  assert.equal(await engine.evaluate(page, { url }), "ok ok ");
  const unlock =
    "${xml.configure(off)}${xml.configureValues(off)}${own.configure(off)}${xml.safeMode} ${own.safeMode}${xml.read('ok.xml')}";
  assert.deepEqual(
    [await engine.evaluate(unlock, { off: { safeMode: false }, own: new XmlTool() }), contacts],
    [" ", 0],
  );
});
