import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { chunkSizes, seeded } from "../support/documents.ts";
import { inChunks, outcomeOf } from "../support/reading.ts";

const one = (...values) => fc.constantFrom(...values);

async function assertSameBothWays(xml, sizes, path, options) {
  const read = async (fastPath) => {
    const rows = [];
    const outcome = await outcomeOf(async (onWarning) => {
      const source = inChunks(Buffer.from(xml), sizes);
      for await (const row of records(source, path, { ...options, fastPath, onWarning })) rows.push(row);
    });
    return { rows, ...outcome };
  };
  assert.deepEqual(await read(true), await read(false));
}

const sizes = fc.oneof(chunkSizes, one([100_000]), one([100_000]));

test("skipping elements whose attributes fail a predicate changes no record and no warning", async () => {
  const attributes = one(
    "",
    ' k="1"',
    ' k="5"',
    ' k=" 5 "',
    ' k="&#53;" j="é"',
    ' p:k="5"',
    ' j="5"',
    ' k="2024-05-01"',
  );
  const { element } = fc.letrec((tie) => ({
    element: fc
      .tuple(
        one("i", "i", "p:i", "s"),
        attributes,
        fc.array(fc.oneof({ maxDepth: 3 }, one("t", "<e/>"), tie("element")), { maxLength: 3 }),
      )
      .map(([name, own, inner]) => `<${name}${own}>${inner.join("")}</${name}>`),
  }));
  const doctype = one(
    "",
    "",
    '<!DOCTYPE r [<!ATTLIST i k CDATA "5">]>',
    "<!DOCTYPE r [<!ATTLIST i k NMTOKEN #IMPLIED>]>",
  );
  const path = one(
    ...["i[@k > 4]", "i[@k = '5']", "i[not(@k)]", "i[@k = 1 or @j = 'é']", "s/i[@k = 5]", "*:i[@p:k]", "i[@*:k = 5]"],
    ...["i[@k = 5][2]", "i[2][@k = 5]", "i[e][@k != 1]", "i[@k = 1]|s[@j]", "s[@k]/i[@j]", "i[@k >= '2024-01-01']"],
    ...["i[@k = 9]", "s/x[@k = 9]", "i[@k = 5 and ../@k = 1]", "i[@k = $v]"],
  );
  const property = fc.asyncProperty(
    doctype,
    fc.array(element, { minLength: 3 }),
    path,
    sizes,
    (head, all, path, sizes) =>
      assertSameBothWays(`${head}<r xmlns:p="urn:p">${all.join("\n")}</r>`, sizes, path, {
        fields: { text: ".", k: "@k" },
        variables: { v: 5 },
      }),
  );
  await fc.assert(property, seeded(400));
});

test("fields chosen by an attribute's value tell similar values apart", async () => {
  const ends = fc.array(one("a", "a", "é"), { maxLength: 5 }).map((letters) => letters.join(""));
  const value = fc.tuple(ends, one("", "a", "b", "\u{1f600}"), ends).map((parts) => parts.join(""));
  const values = fc.array(value, { minLength: 1, maxLength: 12 });
  const property = fc.asyncProperty(values, values, sizes, (wanted, others, sizes) => {
    const cells = [...others, ...wanted].map(
      (key, at) => `<f n="${at % 5 ? key : key.replace("a", "&#97;")}">${at}</f>`,
    );
    const fields = Object.fromEntries(
      wanted.map((key, at) => [`x${at}`, at % 4 === 3 ? [`f[@n='${key}']`] : `f[@n='${key}']`]),
    );
    return assertSameBothWays(`<r>${`<row>${cells.join("")}</row>`.repeat(2)}</r>`, sizes, "row", { fields });
  });
  await fc.assert(property, seeded(200));
});

test("the suggestions for a field include attributes that the DTD adds, at any depth in the record", async () => {
  for (const owner of ["row", "a", "b"]) {
    const xml = `<!DOCTYPE r [<!ATTLIST ${owner} added CDATA "1">]><r><row><a><b/></a></row></r>`;
    await assertSameBothWays(xml, [100_000], "row", { fields: { x: "@missing" } });
  }
});
