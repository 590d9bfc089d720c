import assert from "node:assert/strict";
import { test } from "node:test";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { FormatConfig, InvalidScopeError, Toolbox, toolsFromXml, ValueParser, XmlTool } from "../../lib/tools/index.ts";
import { faultOf } from "../support/reading.ts";
import { BOOKS, recordingLogger } from "../support/world.ts";

class FooBarTool {}
class Named {
  static defaultKey = "short";
  static invalidScopes = ["application"];
  word = "named";
}
const at = (path, session) => ({ request: new Request(`http://localhost${path}`), session });

test("a key comes from the entry, else defaultKey, else the class name", () => {
  const toolbox = new Toolbox([FooBarTool, Named, { tool: Named, key: "own" }]);
  assert.deepEqual(
    ["fooBar", "short", "own", "xml", "named"].map((key) => toolbox.get(key)?.constructor),
    [FooBarTool, Named, Named, XmlTool, undefined],
  );
});

test("a tool lasts for its scope", () => {
  const toolbox = new Toolbox(
    ["request", "session", "application"].map((scope) => ({ tool: FooBarTool, key: scope, scope })),
  );
  const session = new Map();
  const first = at("/", session);
  const shared = (other) =>
    ["request", "session", "application"].filter((key) => toolbox.get(key, first) === toolbox.get(key, other));
  assert.deepEqual([first, at("/", session), at("/", new Map())].map(shared), [
    ["request", "session", "application"],
    ["session", "application"],
    ["application"],
  ]);
});

test("a scope that the class forbids is refused at set-up", () => {
  const onlySession = Object.assign(class Cart {}, { validScopes: ["session"] });
  for (const entry of [{ tool: Named, scope: "application" }, onlySession, { tool: FooBarTool, scope: "page" }]) {
    assert.throws(() => new Engine({ tools: [entry] }), InvalidScopeError);
  }
});

test("restrictTo is a path or a prefix, and is compared with the name of the page", async () => {
  const tools = [
    { tool: FooBarTool, key: "one", restrictTo: "/a.jsp" },
    { tool: FooBarTool, key: "under", restrictTo: "/admin/*" },
  ];
  const page = "${!empty one} ${!empty under}";
  const engine = new Engine({
    tools,
    loaders: [memoryLoader({ "a.jsp": page, "admin/b.jsp": page, "administer.jsp": page })],
  });
  const answers = await Promise.all(
    ["/a.jsp", "/a", "/admin/b", "/administer"].map(async (path) => (await engine.fetch(at(path).request)).text()),
  );
  assert.deepEqual(answers, ["true false", "true false", "false true", "false false"]);
  assert.deepEqual(
    ["/admin/x", "/x"].map((path) => Boolean(new Toolbox(tools).get("under", at(path)))),
    [true, false],
  );
});

test("a tool is made at first use: setters, then configure, then init", async () => {
  const calls = [];
  const logger = recordingLogger();
  class Traced {
    setSize = (size) => calls.push(`setSize ${size}`);
    set colour(value) {
      calls.push(`colour ${value}`);
    }
    configure = ({ log, catchExceptions }) => calls.push(`configure ${log === logger} ${catchExceptions}`);
    init = async ({ request }) => calls.push(`init ${request.url}`);
  }
  const toolbox = new Toolbox([{ tool: Traced, properties: { size: 3, colour: "red" } }], { logger });
  assert.deepEqual(calls, []);
  assert.ok((await toolbox.get("traced", at("/"))) instanceof Traced);
  assert.deepEqual(calls, ["setSize 3", "colour red", "configure true false", "init http://localhost/"]);
});

test("with catchExceptions a tool that throws is logged and gives null; without, the render fails at the page's line", async () => {
  class Faulty {
    now = () => assert.fail("broken");
    later = async () => assert.fail("broken");
  }
  const logger = recordingLogger();
  const engine = new Engine({
    logger,
    tools: [Faulty, { tool: Faulty, key: "calm", properties: { catchExceptions: true } }],
  });
  assert.equal(
    await engine.evaluate(
      '<c:set var="alias" value="${calm}"/>[${calm.now()}${calm.later().x}${alias.now()}${empty calm.now()}]',
    ),
    "[true]",
  );
  assert.equal(logger.lines.length, 4);
  for (const call of ["now", "later"]) {
    const { line, cause } = await faultOf(() => engine.evaluate(`\n\n\${faulty.${call}()}`));
    assert.deepEqual([line, cause.message], [3, "broken"]);
  }
});

test("SafeConfig locks after the first configure, unless told not to", () => {
  const [locked, open] = [new FormatConfig(), new FormatConfig()];
  locked.configure({ locale: "de_CH", format: "short" });
  open.configure({ lockConfig: "false" });
  for (const tool of [locked, open]) tool.configure({ locale: "fr", format: "long", safeMode: false });
  const state = (tool) => [tool.getLocale(), tool.getFormat(), tool.isSafeMode(), tool.isConfigLocked()];
  assert.deepEqual([locked, open].map(state), [
    ["de-CH", "short", true, true],
    ["fr", "long", false, true],
  ]);
});

test("ValueParser gives the fallback for what is missing or senseless", () => {
  const values = new ValueParser(new URLSearchParams("n=12&f=1.5&x=abc&b=TRUE&l=a,b&r=1&r=2"));
  assert.deepEqual(
    ["n", "f", "x", "none"].map((key) => values.getInt(key, -1)),
    [12, -1, -1, -1],
  );
  assert.deepEqual(
    [
      values.getNumber("f"),
      values.getBoolean("b"),
      values.getBoolean("x"),
      values.getStrings("l"),
      values.getStrings("r"),
    ],
    [1.5, true, null, ["a", "b"], ["1", "2"]],
  );
  assert.equal(new ValueParser({}).exists("toString"), false);
});

test("the originals' XML configuration makes the list of tools", async () => {
  const xmlString = `<tools><toolbox scope="application" locale="de">
    <tool class="org.apache.velocity.tools.generic.XmlTool" key="foo" source="${BOOKS}"/>
    <tool class="com.example.FooBarTool" restrictTo="/a*"><property name="n" value="3" type="number"/></tool></toolbox></tools>`;
  const tools = toolsFromXml({ xmlString }, [FooBarTool]);
  assert.deepEqual(tools[1], {
    tool: FooBarTool,
    key: undefined,
    scope: "application",
    restrictTo: "/a*",
    properties: { locale: "de", n: 3 },
  });
  assert.equal(new Toolbox(tools).get("foo").name, "Quay Books");
  assert.match((await faultOf(() => toolsFromXml({ xmlString }))).reason, /"com.example.FooBarTool" was not passed/);
});
