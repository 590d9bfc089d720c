import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { Engine } from "../../lib/pages/index.ts";
import { Toolbox, XmlTool } from "../../lib/tools/index.ts";
import { BOOKS, fileWith, recordingLogger } from "../support/world.ts";

const xml = new XmlTool();

test("setRoot takes an element or a tool's first node, and earlier results keep their nodes", () => {
  const tool = new XmlTool({ file: BOOKS });
  const books = tool.find("book");
  tool.setRoot(books);
  assert.deepEqual([tool.size(), tool.id], [1, "b1"]);
  tool.setRoot(xml.parse("<a><b>c</b></a>").node());
  assert.deepEqual([tool.b.text, books.size()], ["c", 3]);
  for (const wrong of ["<a/>", null, {}]) assert.throws(() => tool.setRoot(wrong), { code: "BAD_CALL" });
});

test("a subclass can set its root while it is configured, and a page cannot", async () => {
  class InlineTool extends XmlTool {
    configureValues(values) {
      super.configureValues(values);
      this.setRoot(this.parse(values.getString("xml")));
    }
  }
  const engine = new Engine({ tools: [{ tool: InlineTool, key: "t", properties: { xml: "<a><b/></a>" } }] });
  assert.equal(await engine.evaluate("${t.setRoot(t.b)}${t.nodeName}"), "a");
});

test("setRoot replaces a document that is still loading, whether that succeeds or fails", async () => {
  for (const content of ["<late/>", "<broken"]) {
    const log = recordingLogger();
    const tool = new XmlTool({ file: fileWith(gzipSync(content)), log });
    const loading = tool.init();
    tool.setRoot(xml.parse("<own/>"));
    await Promise.all([loading, tool.init()]);
    assert.deepEqual([tool.nodeName, log.lines], ["own", []]);
  }
});

test("setRoot hides no name in a document, and is not the setter of a property named root", () => {
  assert.deepEqual(
    [xml.parse("<a><setRoot>x</setRoot></a>").setRoot.text, xml.parse('<a setRoot=""/>').setRoot],
    ["x", ""],
  );
  const hiding = xml.parse('<a setRoot=""/>');
  XmlTool.prototype.setRoot.call(hiding, xml.parse("<b/>"));
  assert.equal(hiding.nodeName, "b");
  const toolbox = new Toolbox([{ tool: XmlTool, properties: { file: BOOKS, root: "/srv" } }]);
  assert.equal(toolbox.get("xml").nodeName, "shop");
});
