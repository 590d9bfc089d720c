import assert from "node:assert/strict";
import { isUtf8 } from "node:buffer";
import { test } from "node:test";
import fc from "fast-check";
import { decodeUtf8 } from "../../lib/input/utf8/decode.ts";
import { seeded } from "../support/documents.ts";

const edge = fc.constantFrom(
  0,
  0x41,
  0x7f,
  0x80,
  0x8f,
  0x90,
  0x9f,
  0xa0,
  0xbf,
  0xc0,
  0xc1,
  0xc2,
  0xdf,
  0xe0,
  0xed,
  0xef,
  0xf0,
  0xf4,
  0xf5,
  0xff,
);

test("the fast decoder takes and refuses exactly what Node does", () => {
  const text = fc.string({
    unit: fc.oneof(
      fc.constantFrom("a", "x".repeat(15), "\ufeff"),
      fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
    ),
  });
  const property = fc.property(
    fc.constantFrom(4096, 4103, 40_000),
    text,
    fc.array(edge, { maxLength: 4 }),
    text,
    (padding, before, odd, after) => {
      const bytes = Buffer.concat([
        Buffer.alloc(padding, "p"),
        Buffer.from(before),
        Buffer.from(odd),
        Buffer.from(after),
      ]);
      assert.equal(decodeUtf8(bytes), isUtf8(bytes) ? bytes.toString() : undefined);
    },
  );
  fc.assert(property, seeded(5000));
});
