import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { ALL_TYPES, timeOf, typeAmong, typesOf } from "../../lib/shape/value-types.ts";
import { seeded } from "../support/documents.ts";

const typeOf = (...values) => typeAmong(values.reduce((types, value) => typesOf(value, types), ALL_TYPES));

for (const [type, values] of Object.entries({
  integer: ["0", "-7", "9007199254740993", "9223372036854775807", "-9223372036854775808"],
  number: ["-0", "12.50", "-0.0", "45.380600094999998", "0.1000000000000000055511151231257827"],
  boolean: ["true", "false"],
  date: ["2024-02-29", "2000-02-29", "0001-01-01"],
  timestamp: ["2024-01-31T23:59", "2024-01-31 23:59:59", "2024-01-31T00:00:00.123456"],
  instant: ["2024-01-31T23:59Z", "2024-01-31T23:59:59.5+05:30", "2024-01-31T23:59:59-0800", "2024-01-31T23:59:59+01"],
  text: [
    ...["007", "+5", "1e3", ".5", "5.", "1,5", "00.5", "9223372036854775808", "12345678901234567.89", "True", "٣", "-"],
    ...[
      "2023-02-29",
      "1900-02-29",
      "2024-13-01",
      "2024-00-10",
      "0000-01-01",
      "2024-01-31T24:00",
      "2024-01-31T10:00:00.1234567",
    ],
  ],
})) {
  test(`these values have the type ${type}`, () => {
    assert.deepEqual(
      values.filter((value) => typeOf(value) !== type),
      [],
    );
  });
}

test("a column has the first type that keeps all its values", () => {
  const columns = [["1", "1.5"], ["9007199254740993", "1.5"], ["1", "true"], ["2024-01-01", "2024-01-01T00:00"], []];
  assert.deepEqual(
    columns.map((values) => typeOf(...values)),
    ["number", "text", "text", "text", "text"],
  );
});

test("a time with any offset is the instant that JavaScript reads", () => {
  const dates = fc.date({ min: new Date("0001-01-02"), max: new Date("9999-12-30"), noInvalidDate: true });
  const property = fc.property(dates, fc.constantFrom("Z", "+05:30", "-11:45", "+00:00"), (date, offset) => {
    const text = date.toISOString().replace("Z", offset);
    const { seconds, microseconds } = timeOf(text);
    assert.equal(1000 * seconds + microseconds / 1000, Date.parse(text));
  });
  fc.assert(property, seeded(300));
});
