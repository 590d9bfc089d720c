import assert from "node:assert/strict";
import { test } from "node:test";
import { SafeConfig, Toolbox, toolsFromXml, XmlTool } from "../../lib/tools/index.ts";

function configured(Tool, attributes, children = "") {
  const xmlString = `<tools><toolbox><tool class="Tool" key="t" ${attributes}>${children}</tool></toolbox></tools>`;
  return new Toolbox(toolsFromXml({ xmlString }, { Tool })).get("t");
}

/** A class whose `setOn` stores `convert(value)` in the field `on`, and records its arguments. */
const storing = (initial, convert) =>
  class {
    on = initial;
    calls = [];
    setOn(value) {
      this.calls.push(value);
      this.on = convert(value);
    }
  };

for (const [what, convert] of Object.entries({
  "stores its argument": (value) => value,
  "coerces its argument": Boolean,
  "compares with true": (value) => value === true,
  "rejects text": (value) => (typeof value === "boolean" ? value : assert.fail("not a boolean")),
})) {
  test(`a boolean property gets a boolean if its setter ${what}`, () => {
    for (const initial of [true, false]) {
      const results = ["false", "FALSE", "true"].map(
        (text) => configured(storing(initial, convert), `on="${text}"`).on,
      );
      assert.deepEqual(results, [false, false, true]);
    }
  });
}

test("a setter that parses the text is called once, with the text", () => {
  for (const parse of [(text) => text === "true", (text) => text !== "false", (text) => text.trim() === "true"]) {
    const [off, on] = ["false", "true"].map((text) => configured(storing(true, parse), `on="${text}"`));
    assert.deepEqual([off.on, off.calls, on.on, on.calls], [false, ["false"], true, ["true"]]);
  }
});

test("other properties and other texts stay text, unless the type is declared", () => {
  const same = (value) => value;
  assert.deepEqual(configured(storing("", same), 'on="false"').calls, ["false"]);
  assert.deepEqual(configured(storing(undefined, same), 'on="false"').calls, ["false"]);
  assert.deepEqual(configured(storing(true, same), 'on="auto"').calls, ["auto"]);
  const declared = '<property name="on" type="boolean" value="false"/>';
  assert.deepEqual(configured(storing(undefined, same), "", declared).calls, [false]);
});

test("a boolean property is recognized by an accessor, by getName() and by isName()", () => {
  class Tool {
    #values = { a: true, b: true };
    get a() {
      return this.#values.a;
    }
    set a(value) {
      this.#values.a = value;
    }
    getB = () => this.#values.b;
    setB = (b) => Object.assign(this.#values, { b });
    isC = () => this.#values.c;
    setC = (c) => Object.assign(this.#values, { c });
  }
  const tool = configured(Tool, 'a="false" b="false" c="false"');
  assert.deepEqual([tool.a, tool.getB(), tool.isC()], [false, false, false]);
});

test("the text's result is restored if the boolean does not help, and a setter's error is thrown", () => {
  class Tool extends storing(false, (text) => text === "true") {
    isOn = () => false;
  }
  assert.equal(configured(Tool, 'on="true"').on, true);
  const failing = storing(true, () => assert.fail("refused"));
  assert.throws(() => configured(failing, 'on="false"'), /refused/);
});

test("safeMode and lockConfig are booleans for every tool", () => {
  const off = 'safeMode="false" lockConfig="false"';
  for (const Base of [Object, SafeConfig, XmlTool]) {
    class Tool extends Base {
      seen = {};
      setSafeMode = (safe) => Object.assign(this.seen, { safe });
      setLockConfig = (lock) => Object.assign(this.seen, { lock });
    }
    assert.deepEqual(configured(Tool, off).seen, { safe: false, lock: false });
  }
  const xml = configured(XmlTool, off);
  assert.deepEqual([xml.isSafeMode(), xml.isConfigLocked()], [false, false]);
});
