import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { ROOT } from "../support/world.ts";

test("no file in lib/render imports values from itself through others", () => {
  const folder = join(ROOT, "lib/render");
  const checked = new Set();
  const visit = (file, path) => {
    assert.ok(!path.includes(file), [...path, file].join(" → "));
    if (checked.has(file) || !file.startsWith(folder)) return;
    for (const [, target] of readFileSync(file, "utf8").matchAll(/^(?:im|ex)port (?!type )[^;]*? from "(\.[^"]+)"/gm))
      visit(join(dirname(file), target), [...path, file]);
    checked.add(file);
  };
  for (const name of readdirSync(folder, { recursive: true })) if (name.endsWith(".ts")) visit(join(folder, name), []);
  assert.ok(checked.size > 30);
});
