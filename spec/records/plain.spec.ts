import assert from "node:assert/strict";
import { test } from "node:test";
import { records } from "../../lib/index.ts";

function read(xmlString, path, options = {}) {
  const warnings = [];
  const onWarning = ({ code, reason }) => warnings.push(`${code} ${reason}`);
  return { objects: [...records({ xmlString }, path, { plain: true, onWarning, ...options })], warnings };
}
const json = (xml, options) => JSON.stringify(read(xml, "/*", options).objects[0]);
const warningsOf = (inner, options) => read(`<r>${inner}</r>`, "/r/*", options).warnings;

test("attributes, children and text keep their names and their order", () => {
  const xml =
    '<book key="b"><title lang="en">Two</title><author>P</author><note>an <i>odd</i> one</note><sold/></book>';
  assert.equal(
    json(xml, { lists: ["author"] }),
    '{"@key":"b","title":{"@lang":"en","#text":"Two"},"author":["P"],"note":"an odd one","sold":""}',
  );
  assert.equal(json("<r><b>1</b><a/><b><c>2</c></b></r>", { lists: ["c", "z"] }), '{"b":["1",{"c":["2"]}],"a":""}');
});

test("a record is always an object, with its own text last", () => {
  assert.equal(json("<r/>"), "{}");
  assert.equal(json("<r> </r>"), '{"#text":" "}');
  assert.equal(json("<r>a <b>1</b> <c/> d<!-- --> </r>"), '{"b":"1","c":"","#text":"a  d "}');
});

test("whitespace is dropped between children, and kept in text", () => {
  assert.equal(json("<r>\n <a>\n <b> 1 </b><![CDATA[ ]]></a>\n <c> </c></r>"), '{"a":{"b":" 1 "},"c":" "}');
  assert.equal(json('<r><p k=""><b>1</b> <b>2</b>!</p><e k=""/></r>'), '{"p":{"@k":"","#text":"1 2!"},"e":{"@k":""}}');
});

test("prefixes are kept, and namespace declarations are dropped", () => {
  const xml = '<r xmlns="urn:d" xmlnsx="1" xml:lang="en"><p:a xmlns:p="urn:p">t</p:a></r>';
  for (const xmlns of [true, false]) assert.equal(json(xml, { xmlns }), '{"@xmlnsx":"1","@xml:lang":"en","p:a":"t"}');
});

test("the names of Object's own members are ordinary keys", () => {
  const xml = "<r><__proto__><x>1</x></__proto__><constructor/><__proto__/><toString>t</toString></r>";
  assert.equal(json(xml), '{"__proto__":[{"x":"1"},""],"constructor":"","toString":"t"}');
  assert.equal(Object.getPrototypeOf(read(xml, "r").objects[0]), Object.prototype);
});

test("a record may be of any depth", () => {
  let [inner] = read(`${"<a>".repeat(50_001)}t${"</a>".repeat(50_001)}`, "/a", { limits: { depth: Infinity } }).objects;
  for (let depth = 0; depth < 50_000; depth++) inner = inner.a;
  assert.equal(inner, "t");
});

test("incompatible options are rejected at the call", () => {
  const wrong = [{ plain: true, fields: {} }, { lists: ["a"] }, { plain: true, lists: "a" }, { plain: "yes" }];
  for (const options of wrong) assert.throws(() => records({ xmlString: "<r/>" }, "r", options), { code: "BAD_CALL" });
});

test("a name that is alone in one record and repeated in another gives one warning, which lists removes", () => {
  const inner = "<i><a/></i><j><a/><a/></j>".repeat(3);
  assert.deepEqual(warningsOf(inner), [
    'MIXED_SHAPE "a" changes between a single value and an array from record to record. Make it an array in every record with lists "a".',
  ]);
  assert.deepEqual(warningsOf(inner, { lists: ["a"] }), []);
});

test("a name that is text in one record and an object in another gives one warning", () => {
  assert.deepEqual(warningsOf('<i><a/></i><i><a k=""/></i><i><a/><a/></i>'), [
    'MIXED_SHAPE "a" changes between text and an object from record to record. Expect both (an object has its text under "#text"), or choose the values with fields.',
  ]);
});

test("shapes under different parents, within one record or before the offset are no change", () => {
  assert.deepEqual(warningsOf('<i><a><n/></a><b><n k=""/><n k=""/></b></i>'.repeat(3)), []);
  assert.deepEqual(warningsOf('<i><a/><a k=""/></i>'), []);
  assert.deepEqual(warningsOf("<i><a/></i><i><a/><a/></i>", { offset: 1 }), []);
});

test("only the first 10,000 names are tracked", () => {
  const names = Array.from({ length: 10_001 }, (_, n) => `<i><n${n}/></i>`).join("");
  const warnings = warningsOf(`${names}<i><n9999/><n9999/><n10000/><n10000/></i>`);
  assert.match(warnings.join("\n"), /^MIXED_SHAPE "n9999"[^\n]*$/);
});

test("markup that is dropped from mixed content gives one warning", () => {
  const reasons = [];
  const xmlString = `<r><i><p>a</p></i>${"<i><p>a <b>b</b></p><q>c<b/></q></i>".repeat(3)}</r>`;
  const rows = [...records({ xmlString }, "i", { plain: true, onWarning: ({ reason }) => reasons.push(reason) })];
  assert.deepEqual([rows[3], reasons.length], [{ p: "a b", q: "c" }, 1]);
  assert.match(reasons[0], /^"p" has child elements inside its text/);
});
