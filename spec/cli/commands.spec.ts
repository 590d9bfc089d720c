import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { BOOKS, CLI, fileWith, folderWith, pulltag, serveSite } from "../support/world.ts";

test("outline shows paths with counts and samples, and its command takes the likeliest record", () => {
  const { stdout } = pulltag(["outline", BOOKS]);
  assert.match(stdout, /^ {4}book +3\n {6}@id +3 {2}b1\n/m);
  assert.match(
    stdout,
    /book -f id=@id -f lang=@lang -f title=title -f price=price -f 'tag\[\]=tag' -f shelf_name=\.\.\/@name --format csv\n$/,
  );
});

test("the command that outline suggests runs unchanged, whatever the names contain", () => {
  const row = `<row><field name="it's $HOME">1</field><field name='"b"'>2 & 3</field></row>`;
  const { stdout } = pulltag([
    "outline",
    fileWith(`<dump>${row.repeat(9)}</dump>`, "my file's.xml"),
    "--mode",
    "lenient",
  ]);
  const line = stdout.trim().split("\n").at(-1).replace("pulltag", `"${process.execPath}" "${CLI}"`);
  assert.equal(execSync(line, { encoding: "utf8", stdio: "pipe" }), `it_s_HOME,_b_\n${"1,2 & 3\n".repeat(9)}`);
});

const SITE = {
  "WEB-INF/pulltag.config.mjs": 'export default { tools: [class GreeterTool { word = "Hello" }] };',
  "WEB-INF/style.css": "secret",
  "node_modules/x/a.js": "secret",
  "sub/hello.jsp": '${greeter.word} ${name}<sax:XMLTextReader xmlData="data.xml"><sax:getName/></sax:XMLTextReader>',
  "broken.jsp": "<p>\n<sax:getNam/>",
  "data.xml": "<secret/>",
  "data.xml.bak": "secret",
  "part.jspf": "secret",
  ".hidden.txt": "secret",
  "style.css": "p {}",
};

test("check goes through every file, XML in strict mode and pages, and exits 1 if any is bad", () => {
  const folder = folderWith({ ...SITE, "slip.xml": ' <?xml version="1.0"?><r/>' });
  const { status, stdout, stderr } = pulltag(["check", "slip.xml", "broken.jsp", "data.xml", "sub/hello.jsp"], {
    cwd: folder,
  });
  assert.deepEqual([status, stdout], [1, ""]);
  assert.match(
    stderr,
    /^slip.xml:1:2: .*--mode normal.*^broken.jsp:2:1: .*"getName".*^data.xml: ok\nsub\/hello.jsp: ok\n$/ms,
  );
  assert.equal(pulltag(["check", BOOKS]).status, 0);
});

test("render takes variables and the site's config", () => {
  const folder = folderWith(SITE);
  for (const args of [[join(folder, "sub/hello.jsp")], ["sub/hello.jsp", "--root", folder]]) {
    assert.equal(pulltag(["render", ...args, "--var", "name=<a=b>"]).stdout, "Hello &lt;a=b&gt;secret");
  }
});

test("-o - writes to standard output in every command that has -o", () => {
  const cwd = folderWith({ "a.xml": "<r><i/></r>", "a.jsp": "hello" });
  for (const [args, expected] of [
    [["render", "a.jsp"], "hello"],
    [["select", "a.xml", "i", "--count"], "1\n"],
    [["filter", "a.xml", "i"], "<r><i/></r>"],
  ]) {
    assert.equal(pulltag([...args, "-o", "-"], { cwd }).stdout, expected);
  }
});

test("serve has pages, assets, an index and a readable error page, and hands out nothing else", async (t) => {
  const base = folderWith({
    "outside.css": "secret",
    ...Object.fromEntries(Object.entries(SITE).map(([name, text]) => [`site/${name}`, text])),
  });
  for (const [name, target] of Object.entries({
    "a.css": "data.xml",
    "b.css": "WEB-INF/style.css",
    "c.css": "../outside.css",
    "d.txt": "broken.jsp",
  })) {
    symlinkSync(target, join(base, "site", name));
  }
  const origin = await serveSite(t, join(base, "site"));
  const text = async (path, init) => (await fetch(origin + path, init)).text();
  assert.equal((await fetch(`${origin}/sub`)).url, `${origin}/sub/`);
  assert.match(origin, /^http:\/\/127.0.0.1:/);
  assert.deepEqual([await text("/sub/hello"), await text("/style.css")], ["Hello secret", "p {}"]);
  assert.deepEqual(
    [...(await text("/")).matchAll(/href="(.*?)"/g)].map((match) => match[1]),
    ["./broken.jsp", "./sub/"],
  );
  assert.match(await text("/broken.jsp"), /broken.jsp:2:1.*Did you mean.*<pre> {2}&lt;sax:getNam\/&gt;\n {2}\^/s);
  assert.equal(
    await text("/broken.jsp", { headers: { "x-forwarded-for": "192.0.2.1" } }),
    "500 Internal Server Error\n",
  );
  const hidden =
    "/node_modules/x/a.js /data.xml /data.xml.bak /part.jspf /.hidden.txt /WEB-INF/ /WEB-INF/style.css /WEB-INF/pulltag.config.mjs /a.css /b.css /c.css /d.txt /../outside.css /..%2foutside.css /%2e%2e/outside.css /broken.JSP /broken.jsp%00.css";
  for (const path of hidden.split(" ")) {
    const status = await new Promise((resolve) =>
      get(origin, { path }, (response) => resolve(response.resume().statusCode)),
    );
    assert.equal(status, 404, path);
  }
});

test("outline writes its command for a record that is named", () => {
  assert.match(
    pulltag(["outline", BOOKS, "shelf"]).stdout,
    /pulltag select \S+ shelf --fields-json '\{"name":"@name",/,
  );
  const { status, stderr } = pulltag(["outline", BOOKS, "shelv"]);
  assert.equal(status, 2);
  assert.match(stderr, /Did you mean "shelf"/);
});
