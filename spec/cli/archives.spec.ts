import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { records, XmlReader } from "pulltag";
import { Engine } from "pulltag/pages";
import { collect } from "../support/reading.ts";
import { CLI, fileWith, needing } from "../support/world.ts";

const FILES = {
  "one.xml": '<r>\n<i n="1"/>\n<i n="2"/>\n</r>\n',
  "two.xml": '<r><i n="3"/></r>',
  "bad.xml": '<r>\n<i n="8"/>\n<i n="9',
  "other.xml": "<other/>",
  "sub/doc.xml": '<!DOCTYPE r SYSTEM "r.dtd"><r><i n="&n;"/></r>',
  "sub/r.dtd": '<!ENTITY n "é">',
};
const N = "i -f @n --format csv";
const PACKERS = ["bzip2", "xz", "zstd", "zip", "7z", "tar", "gzip"];
const options = PACKERS.map((name) => needing(name).options).find(({ skip }) => skip) ?? {};

/** Runs a script among the files above. In it, `bare` is pulltag without any program on the PATH. */
function run(script) {
  const folder = dirname(fileWith(""));
  const cwd = join(folder, `case-${Math.random().toString(36).slice(2)}`);
  mkdirSync(join(cwd, "sub"), { recursive: true });
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  const functions = `pulltag() { "$NODE" "$CLI" "$@"; }; bare() { PATH= "$NODE" "$CLI" "$@"; }`;
  const env = { ...process.env, NODE: process.execPath, CLI };
  return { cwd, ...spawnSync("bash", ["-c", `${functions}; ${script}`], { cwd, env, encoding: "utf8" }) };
}

const MANY = `mkdir m; for n in $(seq 1001 3500); do echo "<r><i n='$n'/></r>" >m/$n.xml; done; cp sub/* bad.xml m; zip -qr m.zip m`;
const DEFLATE64 = `echo "<r>$(printf '<i/>%.0s' $(seq 1000))</r>" >long.xml; 7z a -tzip -mm=Deflate64 a.zip long.xml two.xml >log`;

for (const [what, script, stdout, stderr = /^$/, status = 0] of [
  ...["bzip2", "xz", "zstd"].map((tool) => [
    `joined streams of ${tool}, from a file and a pipe`,
    `{ head -2 one.xml | ${tool}; tail -2 one.xml | ${tool}; } >p; pulltag select p ${N}; pulltag select - i --count <p`,
    "n\n1\n2\n2\n",
  ]),
  [
    "bzip2 and xz with nothing installed",
    "bzip2 one.xml; xz two.xml; bare select one.xml.bz2 two.xml.xz i --count",
    "3\n",
  ],
  ["a cut file", "xz <one.xml | head -c -3 >p; pulltag select p i --count", "", /truncated/, 1],
  ["a zip of one file", `zip -q a.zip one.xml; bare select a.zip ${N}`, "n\n1\n2\n"],
  [
    "a zip of several",
    `zip -q a.zip one.xml two.xml; pulltag select a.zip ${N}`,
    "",
    /one\.xml.*two\.xml.*--member/,
    1,
  ],
  ["a zip from a pipe", "zip -q a.zip one.xml; pulltag check - <a.zip", "", /local file/, 1],
  ["a glob that matches nothing", "zip -q a.zip one.xml; pulltag check a.zip --member x", "", /"x".*one\.xml/, 1],
  [
    "members at any depth, by name, with a DTD among them",
    "zip -q a.zip two.xml other.xml sub/*; rm -r sub; bare select a.zip i --member '*.xml' -f 'f=file()' -f @n --format csv",
    "f,n\na.zip/two.xml,3\na.zip/sub/doc.xml,é\n",
  ],
  ["a DTD beside a compressed file", `xz sub/doc.xml; pulltag select sub/doc.xml.xz ${N}`, "n\né\n"],
  ["a 7z", `7z a a.7z one.xml two.xml >log; pulltag select a.7z ${N} --member two.xml`, "n\n3\n"],
  ["a 7z that was made from a pipe", `cat two.xml | 7z a -sitwo.xml a.7z >log; pulltag select a.7z ${N}`, "n\n3\n"],
  ["a 7z without its program", "7z a a.7z one.xml >log; bare outline a.7z", "", /7-Zip/, 1],
  [
    "gzip in a compressed tar, from a pipe",
    `gzip two.xml; tar cJ one.xml two.xml.gz | pulltag select - ${N} --member '*'`,
    "n\n1\n2\n3\n",
  ],
  ["a tar's second file", `tar cf a.tar one.xml two.xml; pulltag select a.tar ${N}`, "n\n1\n2\n", /--member/, 1],
  [
    "a limit across members",
    `tar cf a.tar one.xml two.xml bad.xml; pulltag select a.tar ${N} --member '*' --offset 1 --limit 2`,
    "n\n2\n3\n",
  ],
  ["a folder, in the order of its names", `pulltag select . ${N} --member '[dot]*.xml'`, "n\n1\n2\né\n3\n"],
  [
    "each member that is checked",
    "zip -q a.zip bad.xml two.xml; pulltag check a.zip --member '*'",
    "",
    /a\.zip\/bad\.xml:3.*a\.zip\/two\.xml: ok/s,
    1,
  ],
  ...["1", "2"].map((jobs) => [
    `on after a bad file, with ${jobs} jobs`,
    `pulltag select bad.xml missing.xml two.xml i -f @n --keep-going -o o.csv -j${jobs}; echo $?; cat o.csv`,
    "1\nn\n8\n3\n",
    /bad\.xml:3.*missing\.xml.*1 file read, 2 failed\.\n$/s,
  ]),
  ...["1", "2"].flatMap((jobs) =>
    [
      ["is empty", ""],
      ["has no matching file", "touch none/a.txt;"],
    ].map(([problem, setUp]) => [
      `on after a folder that ${problem}, with ${jobs} jobs`,
      `mkdir none good; cp two.xml good; ${setUp} pulltag select none good i --member '*.xml' --count --keep-going -j${jobs}`,
      "1\n",
      /^none: .*1 file read, 1 failed\.\n$/s,
      1,
    ]),
  ),
  [
    "Deflate64 with 7-Zip",
    `${DEFLATE64}; for j in 1 2; do pulltag select a.zip i --member '*' --count -j$j; done`,
    "1001\n1001\n",
  ],
  ["Deflate64 without 7-Zip", `${DEFLATE64}; bare select a.zip i --member long.xml`, "", /Deflate64.*7-Zip/, 1],
  ["a padded zip", `zip -q a.zip two.xml; head -c 10000 /dev/zero >>a.zip; bare select a.zip ${N}`, "n\n3\n"],
  ["a padded 7z", `7z a a.7z two.xml >log; cat one.xml >>a.7z; pulltag select a.7z ${N}`, "n\n3\n"],
  ...["p", "- <p", "p p -j2 --limit 3", "t", "z"].map((input) => [
    `gzip that is followed by text, as ${input}`,
    `{ gzip <two.xml; echo text; } >p; { tar cz two.xml; echo text; } >t; zip -q z.zip p; mv z.zip z; pulltag select ${input} ${N} | uniq`,
    "n\n3\n",
    /^warning: .*after the end of the gzip data/m,
  ]),
  [
    "a large zstd window through the pipe that its error gives",
    `cat two.xml | zstd --long=30 >FILE; pipe=$(pulltag check FILE 2>&1 | sed 's/.*as in: //; s/PATH/i --count/'); eval "$pipe"`,
    "1\n",
  ],
  [
    "members on threads as on one",
    `${MANY}; for j in 1 2; do pulltag select m.zip ${N} --member '*.xml' --keep-going -j$j >$j.csv 2>$j.out; done; cmp 1.csv 2.csv; tail -1 2.out`,
    "2501 files read, 1 failed.\n",
  ],
]) {
  test(`the command reads ${what}`, options, () => {
    const result = run(script);
    assert.match(result.stderr, stderr);
    assert.deepEqual([result.stdout, result.status], [stdout, status]);
  });
}

test("records reads all matching members, and the cursor exactly one", options, async () => {
  const { cwd } = run("zip -q a.zip other.xml one.xml two.xml; tar czf a.tgz other.xml one.xml two.xml");
  for (const file of [join(cwd, "a.zip"), join(cwd, "a.tgz")]) {
    const warnings = [];
    const reading = { fields: { n: "@n" }, member: "*.xml", onWarning: (one) => warnings.push(one.code) };
    assert.deepEqual(await collect(records(file, "i", { ...reading, offset: 1 })), [{ n: "2" }, { n: "3" }]);
    assert.deepEqual(await collect(records(file, "x", reading)), []);
    assert.deepEqual(warnings, ["NO_MATCH"]);
    assert.equal((await collect(new XmlReader(file, { member: "two.xml" }))).length, 3);
    await assert.rejects(collect(new XmlReader(file, { member: "*.xml" })), { code: "NOT_A_FILE" });
    assert.throws(() => [...records(file, "i")], { code: "ASYNC_SOURCE" });
  }
});

test("under an Engine only gzip is read", options, async () => {
  const { cwd } = run("xz -k one.xml; gzip -k one.xml; zip -q one.xml.zip one.xml");
  writeFileSync(
    join(cwd, "page.jsp"),
    '<sax:XMLTextReader xmlData="one.xml.${end}"><sax:getName/></sax:XMLTextReader>',
  );
  const template = await new Engine({ root: cwd }).getTemplate("page.jsp");
  let text = "";
  await template.merge({ end: "gz" }, (more) => (text += more));
  assert.equal(text, "rii");
  for (const end of ["xz", "zip"])
    await assert.rejects(
      template.merge({ end }, () => {}),
      { code: "COMPRESSION" },
    );
});
