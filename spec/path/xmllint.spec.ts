import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { query } from "../../lib/edit/store/query.ts";
import { readTable } from "../../lib/edit/store/read-table.ts";
import { Parser } from "../../lib/parse/parser.ts";
import { loadDocument } from "../../lib/tree/document.ts";
import { xpathEvaluator } from "../../lib/tree/evaluate.ts";
import { stringValueOf } from "../../lib/tree/leaf.ts";
import { seeded } from "../support/documents.ts";
import { needing } from "../support/world.ts";
import { document, nodeSet, scalar } from "../support/xpaths.ts";

const xmllint = needing("xmllint");
const NO_BINDINGS = {};
const SEPARATOR = "¦";

/** Expressions that tell which nodes a set contains, and in what order. */
function probesOf(nodes) {
  const identify = (node) =>
    `concat(name(${node}), ':', ${node}/ancestor-or-self::*[1]/@n, ':', count(${node}/preceding-sibling::node()), ':', ${node})`;
  return [
    `count(${nodes})`,
    `sum((${nodes})/ancestor-or-self::*[1]/@n)`,
    ...["1", "2", "last()"].map((position) => identify(`(${nodes})[${position}]`)),
  ];
}

/** One process answers all the expressions. It has no way to bind a prefix, so those names are expanded. */
function askXmllint(xml, expressions) {
  const joined = expressions.join(`, '${SEPARATOR}', `).replace(/::(p:\w)/g, "::*[name()='$1']");
  const args = ["--nocdata", "--xpath", `concat(${joined}, '${SEPARATOR}')`, "-"];
  return execFileSync(xmllint.path, args, { input: xml, encoding: "utf8" }).split(SEPARATOR);
}

test(
  "every axis and function returns the same as xmllint, in a tree and in a form's table",
  xmllint.options,
  async () => {
    const many = (arbitrary, length) => fc.array(arbitrary, { minLength: 1, maxLength: length, size: "max" });
    const property = fc.asyncProperty(document, many(nodeSet, 12), many(scalar, 40), async (xml, sets, scalars) => {
      const expressions = [...sets.flatMap(probesOf), ...scalars];
      const expected = askXmllint(xml, expressions);
      const roots = loadDocument(new Parser({ xmlString: xml }, {}));
      const table = await readTable(xml, "d.xml", "d.xml");
      for (const [index, expression] of expressions.entries()) {
        const check = ([node]) =>
          assert.equal(
            stringValueOf(node),
            expected[index],
            `${expression} is "${stringValueOf(node)}", not "${expected[index]}", in ${xml}`,
          );
        check(xpathEvaluator(expression, NO_BINDINGS)(roots));
        // A table contains nothing outside the root element.
        if (xml.endsWith("</r>")) query(table, "d.xml", 0, expression, check);
      }
    });
    await fc.assert(property, { ...seeded(30), endOnFailure: true });
  },
);
