// Builds dist/: types by tsc, code by esbuild. The code is bundled, since Node takes over a millisecond to load
// each ES module. Dependencies stay outside, and so do the small CommonJS files that load some of them lazily.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { build } from "esbuild";

const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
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
await build({
  ...common,
  entryPoints: {
    index: "lib/index.ts",
    tools: "lib/tools/index.ts",
    pages: "lib/pages/index.ts",
    parallel: "lib/parallel/index.ts",
    bullmq: "lib/parallel/bullmq.ts",
    thread: "lib/parallel/thread.ts",
    cli: "lib/cli/main.ts",
  },
  bundle: true,
  splitting: true,
  format: "esm",
  packages: "external",
  plugins: [keepLoadersOutside],
});
chmodSync("dist/cli.js", 0o755);
