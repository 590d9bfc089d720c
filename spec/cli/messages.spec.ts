import assert from "node:assert/strict";
import { test } from "node:test";
import { fileWith, pulltag } from "../support/world.ts";

const errorFor = (content, ...args) => pulltag(["select", fileWith(content), ...args]).stderr;

test("a remedy names the command's flag, and leaves out options that have none", () => {
  assert.match(errorFor("<r>&</r>", "r"), /Write "&amp;", or read with --mode lenient\./);
  assert.match(errorFor("<r><a/></r>", "r", "--limit-depth", "1"), /raise --limit-depth\./);
  assert.match(errorFor("<a:b:c/>", "r"), /Use --no-xmlns, or/);
  assert.match(errorFor(Buffer.from("<r>\xe9</r>", "latin1"), "r"), /with the option --encoding\./);
  assert.match(errorFor("<r/>", "r[@a=$b]"), /Set it with the option --var\./);
  assert.match(
    errorFor('<!DOCTYPE r SYSTEM "r.dtd"><r/>', "r"),
    /Put the DTD beside the document, set --base-url, or use --ignore-dtd\./,
  );
});

test("a name in the user's file or path is never taken for an option", () => {
  assert.match(
    errorFor("<r><limits.max/></r>", "limits.min"),
    /"limits\.min" matches nothing\. Did you mean "limits\.max"/,
  );
  assert.match(errorFor("<limits.depth></r>", "r"), /Close <limits\.depth> first/);
});
