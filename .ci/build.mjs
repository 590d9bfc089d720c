// Builds dist/: types with tsc, code with esbuild. The code is bundled, since Node takes over a millisecond to load
// each ES module. Dependencies stay external, and so do the small CommonJS files that load some of them lazily.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { build } from "esbuild";

const require = createRequire(import.meta.url);
const typescript = dirname(require.resolve("typescript/package.json"));
const common = { outdir: "dist", target: "node20.19", platform: "node", logLevel: "warning" };
const keepLoadersOutside = {
  name: "loaders",
  setup(builder) {
    builder.onResolve({ filter: /\.cts$/ }, ({ path }) => ({
      path: `./${basename(path, ".cts")}.cjs`,
      external: true,
    }));
  },
};

// package.json maps this name to the real module on Node, and to one that throws on other runtimes.
const keepUnpackingOutside = {
  name: "unpacking",
  setup(builder) {
    builder.onResolve({ filter: /^\.\/unpacking\/node\.ts$/ }, () => ({ path: "#unpacking", external: true }));
  },
};

rmSync("dist", { recursive: true, force: true });
try {
  execFileSync(process.execPath, [join(typescript, "bin/tsc")], { stdio: ["ignore", 2, 2] });
} catch {
  process.exit(1);
}

const loaders = readdirSync("lib", { recursive: true }).filter((name) => name.endsWith(".cts"));
await build({
  ...common,
  entryPoints: loaders.map((name) => ({ in: join("lib", name), out: basename(name, ".cts") })),
  outExtension: { ".js": ".cjs" },
});
const bundled = { ...common, bundle: true, packages: "external" };
await build({
  ...bundled,
  entryPoints: {
    index: "lib/index.ts",
    tools: "lib/tools/index.ts",
    pages: "lib/pages/index.ts",
    parallel: "lib/parallel/index.ts",
    bullmq: "lib/parallel/bullmq.ts",
    serve: "lib/cli/serve/server.ts",
  },
  splitting: true,
  format: "esm",
  plugins: [keepLoadersOutside, keepUnpackingOutside],
});

// The command and its threads are CommonJS files, which Node starts about 20 ms sooner. Pages come from the modules
// above, since a site's configuration imports those, and both must see the same classes.
const commandImports = {
  name: "command",
  setup(builder) {
    builder.onResolve({ filter: /\/pages\/engine\.ts$/ }, () => ({ path: "./pages.js", external: true }));
    builder.onResolve({ filter: /\/serve\/server\.ts$/ }, () => ({ path: "./serve.js", external: true }));
    builder.onResolve({ filter: /^commander$/ }, () => ({ path: require.resolve("commander") }));
    // commander needs this module only to run other programs as commands, and loading it takes 6 ms.
    builder.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes("commander") ? { path: "child_process", namespace: "empty" } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};
const commonJs = {
  ...bundled,
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  minifyWhitespace: true,
  lineLimit: 120,
  define: { "import.meta.url": "moduleUrl" },
  banner: { js: '"use strict";\nconst moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
  plugins: [commandImports, keepUnpackingOutside],
};
const license = readFileSync(join(dirname(require.resolve("commander")), "LICENSE"), "utf8");
await build({
  ...commonJs,
  entryPoints: { "cli-program": "lib/cli/program.ts" },
  footer: { js: `/* This file includes commander.\n\n${license}*/` },
});
await build({
  ...commonJs,
  entryPoints: { cli: "lib/cli/main.ts", thread: "lib/parallel/thread.ts", unpacking: "lib/input/unpacking/node.ts" },
});
await build({ ...bundled, entryPoints: { "no-unpacking": "lib/input/unpacking/elsewhere.ts" }, format: "esm" });
// Scripts may run the command by this name.
writeFileSync("dist/cli.js", '#!/usr/bin/env node\nimport "./cli.cjs";\n');
for (const file of ["dist/cli.cjs", "dist/cli.js"]) chmodSync(file, 0o755);
