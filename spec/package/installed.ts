// The package as a user gets it. This installs dependencies, so it runs apart from the specs: npm run test:package

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { openPage, withBrowser } from "../support/browser.ts";
import { blocksOf, FRAMEWORK_GUIDES, MANUAL, readPage, runExamples } from "../support/examples.ts";
import { install, pack, run } from "../support/installing.ts";
import { folderWith, ROOT, serve } from "../support/world.ts";
import { testRuntimes } from "./runtimes.ts";

const ENTRIES = ["pulltag", "pulltag/tools", "pulltag/pages", "pulltag/parallel", "pulltag/bullmq"];
const README = readFileSync(join(ROOT, "README.md"), "utf8");
const folders = {};
let packed = "";

before(() => {
  packed = pack();
  folders["npm pack"] = install([packed]);
  folders["a git URL"] = install([`git+file://${ROOT}`]);
});

testRuntimes(() => packed);

for (const origin of ["npm pack", "a git URL"]) {
  test(`installed from ${origin}, it runs the README's examples and the command, through import and require`, async () => {
    const folder = folders[origin];
    assert.ok((await runExamples(README, folder)) >= 3);
    const script = `for (const name of ${JSON.stringify(ENTRIES)}) {
        const required = require(name);
        import(name).then((imported) => console.log(Object.keys(imported).every((key) => imported[key] === required[key])));
      }
      require.resolve("pulltag/tld/taglib.tld");
      const fields = { t: "." };
      console.log([...require("pulltag").records(Buffer.from("<a>\\xe9&euro;</a>", "latin1"), "a", { fields, mode: "lenient", encoding: "latin1" })][0].t);`;
    assert.equal(run(folder, process.execPath, "-e", script), `é€\n${"true\n".repeat(ENTRIES.length)}`);
    assert.equal(
      run(folder, "npx", "pulltag", "select", "books.xml", "books.xml", "book", "--jobs", "2", "--count"),
      "6\n",
    );
  });
}

test("without BullMQ, the message says what to install", () => {
  const { stderr, status } = spawnSync("npx", ["pulltag", "worker", ".", "--redis", "redis://127.0.0.1"], {
    cwd: folders["npm pack"],
    encoding: "utf8",
  });
  assert.deepEqual([status, stderr.includes("npm install bullmq ioredis")], [1, true]);
});

test("publint finds nothing", () => {
  assert.match(run(ROOT, "npx", "publint", "--strict"), /All good/);
});

test("a strict TypeScript user compiles against it without skipLibCheck, with Node's types or the browser's", () => {
  const folder = folders["npm pack"];
  copyFileSync(join(ROOT, "spec/package/consumer.mts.txt"), join(folder, "consumer.mts"));
  writeFileSync(join(folder, "node.mts"), 'import { render } from "pulltag"; await render("x", process.stdout);');
  const settings = [
    [{ lib: ["es2022", "dom"], types: [] }, ["consumer.mts"]],
    [
      { lib: ["es2022"], types: ["node"], typeRoots: [join(ROOT, "node_modules/@types")] },
      ["consumer.mts", "node.mts"],
    ],
  ];
  for (const [more, files] of settings) {
    const compilerOptions = {
      strict: true,
      skipLibCheck: false,
      noEmit: true,
      module: "nodenext",
      target: "es2022",
      ...more,
    };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
    assert.equal(run(folder, join(ROOT, "node_modules/.bin/tsc")), "");
  }
});

test("the compiler's message names the attribute that is wrong", () => {
  const folder = folders["npm pack"];
  const mistakes = {
    'XMLTextReader({ xmlData: "a.xml", select: "a", limit: "10" })': "property 'limit'",
    'XMLTextReader({ xmlData: "a.xml", selct: "a" })': "'selct' does not exist",
    'transform({ xmlData: "a.xml", mode: "loose" })': "property 'mode'",
    'getValue({ selct: "a" })': "'selct' does not exist",
    'match({ select: "a", fields: { title: "title" } }, ({ titel }) => titel)': "'titel' does not exist",
    'match({ select: "a", fields })': "property 'as'",
    'records("a.xml", "a", { fields })': "property 'as'",
    'indexRecords("a.xml", "a", { fields })': "property 'as'",
  };
  const head = `import { getValue, indexRecords, match, records, transform, XMLTextReader } from "pulltag";
    const fields = { price: { path: "price", as: "number" } };`;
  writeFileSync(join(folder, "mistakes.mts"), [head, ...Object.keys(mistakes)].join(";\n"));
  const compilerOptions = { strict: true, noEmit: true, module: "nodenext", lib: ["es2022", "dom"], types: [] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["mistakes.mts"] }));
  const { stdout } = spawnSync(join(ROOT, "node_modules/.bin/tsc"), { cwd: folder, encoding: "utf8" });
  const messages = stdout.split(/^mistakes\.mts/m).slice(1);
  assert.equal(messages.length, Object.keys(mistakes).length, stdout);
  for (const [at, words] of Object.values(mistakes).entries()) assert.ok(messages[at].includes(words), messages[at]);
});

test("every TypeScript example in the manual passes tsc --strict", () => {
  const folder = install([packed, "@types/node@20", "@types/react@19"]);
  const examples = MANUAL.flatMap((page) => blocksOf(readPage(page))).filter(({ language }) => /^tsx?$/.test(language));
  const files = examples.map(({ language, code }, at) => {
    writeFileSync(join(folder, `example-${at}.${language}`), code);
    return `example-${at}.${language}`;
  });
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: "preserve",
    target: "es2022",
    jsx: "react-jsx",
    types: ["node"],
  };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  assert.ok(files.length >= 5);
  assert.equal(run(folder, join(ROOT, "node_modules/.bin/tsc")), "");
});

const APP = `import { getValue, html, renderToString, XMLTextReader } from "pulltag";
import { Engine, memoryLoader } from "pulltag/pages";
import { XmlTool } from "pulltag/tools";

export async function main(xmlData) {
  const list = await renderToString(XMLTextReader({ xmlData, select: "t", mode: "lenient" }, html\`<li>\${getValue()}</li>\`));
  const tool = await new XmlTool({ safeMode: false, mode: "lenient", log: { warn() {} } }).fetch(xmlData);
  const template = await new Engine({ loaders: [memoryLoader({ p: "<b>\\\${tool.find('//t[last()]').text}</b>" })] }).getTemplate("p");
  return list + (await template.renderToString({ tool }));
}`;
const DOCUMENT = gzipSync(
  Buffer.from('<?xml version="1.0" encoding="cp1252"?><r><t>\x80 &lt;</t><t>&eacute;</t></r>', "latin1"),
);
const RENDERED = "<li>€ &lt;</li><li>é</li><b>é</b>";

async function bundle(platform) {
  const stdin = { contents: APP, resolveDir: folders["npm pack"] };
  const { outputFiles, warnings } = await build({
    stdin,
    bundle: true,
    platform,
    format: "esm",
    write: false,
    logLevel: "silent",
  });
  assert.deepEqual(warnings, []);
  return outputFiles[0].text;
}

test("it bundles for a browser, where it renders a fetched document", withBrowser, async (t) => {
  const files = {
    "/": ["text/html", "<p>"],
    "/app.js": ["text/javascript", await bundle("browser")],
    "/d.xml": ["text/xml", DOCUMENT],
  };
  const origin = await serve(t, ({ url }, response) => {
    const [type = "text/plain", body] = files[url] ?? [];
    response.writeHead(200, { "content-type": type }).end(body);
  });
  const page = await openPage(t);
  await page.goto(origin);
  assert.equal(await page.evaluate('import("/app.js").then(({ main }) => main("d.xml"))'), RENDERED);
});

test("it bundles for a server, and then runs without node_modules", async () => {
  const folder = folderWith({
    "app.mjs": `${await bundle("node")}\nconsole.log(await main("d.xml"));`,
    "d.xml": DOCUMENT,
  });
  assert.equal(run(folder, process.execPath, "app.mjs"), `${RENDERED}\n`);
});

for (const [page, packages] of Object.entries(FRAMEWORK_GUIDES)) {
  test(`the application in ${page} builds, and answers as the guide says`, async () => {
    assert.ok((await runExamples(readPage(page), install([...packages, packed]))) >= 3);
  });
}
