import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { quoteForShell } from "../../lib/cli/shell-quoting.ts";
import { BOOKS, CLI, fileWith, folderWith, needing, pulltag, serve, start, until } from "../support/world.ts";

const select = (input, ...args) => pulltag(["select", "-", ...args], { input });
const numbered = (count) =>
  `<r>\n${Array.from({ length: count }, (_, n) => `<i n="${n}"><t>text ${n}</t></i>\n`).join("")}</r>`;
const command = `${quoteForShell(process.execPath)} ${quoteForShell(CLI)}`;
const shell = (line) => spawnSync("bash", ["-o", "pipefail", "-c", line], { encoding: "utf8", maxBuffer: 2 ** 28 });

test("each format writes fields, lists and missing values", () => {
  const xml = '<r><i k="a,&quot;b"><t>1</t><t>2</t></i><i><x>l1\nl2\t&lt;</x></i></r>';
  const rows = ['{"k":"a,\\"b","t":["1","2"],"x":null}', '{"k":null,"t":[],"x":"l1\\nl2\\t<"}'];
  const formats = {
    ndjson: `${rows.join("\n")}\n`,
    json: `[\n${rows.join(",\n")}\n]\n`,
    csv: 'k,t,x\n"a,""b","[""1"",""2""]",\n,[],"l1\nl2\t<"\n',
    tsv: 'k\tt\tx\na,"b\t["1","2"]\t\n\t[]\tl1\\nl2\\t<\n',
    xml: '<?xml version="1.0" encoding="UTF-8"?>\n<records>\n<record><k>a,"b</k><t>1</t><t>2</t></record>\n<record><x>l1\nl2\t&lt;</x></record>\n</records>\n',
  };
  for (const [format, expected] of Object.entries(formats)) {
    assert.equal(select(xml, "i", "-f", "@k", "-f", "t[]=t", "-f", "x", "--format", format).stdout, expected);
  }
});

test("without -f it gives whole records, in XML with the namespaces that they need", () => {
  const xml = '<r xmlns="urn:d" xmlns:p="urn:p"><i p:k="1">t</i></r>';
  assert.equal(select(xml, "i").stdout, '{"name":"i","attributes":{"p:k":"1"},"content":["t"]}\n');
  assert.match(
    select(xml, "d:i", "--ns", "d=urn:d", "--format", "xml").stdout,
    /^<i p:k="1" xmlns="urn:d" xmlns:p="urn:p">t<\/i>$/m,
  );
});

test("a formula stays text and a negative number stays a number, unless formulas are allowed", () => {
  const cells = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "-5", "-1.5e3", "a=b"];
  const args = [`<r>${cells.map((cell) => `<c>${cell}</c>`).join("")}</r>`, "c", "-f", "c=.", "--format"];
  for (const format of ["csv", "tsv"])
    assert.equal(select(...args, format).stdout, "c\n'=1+1\n'+A1\n'-2+3\n'@SUM(A1)\n' =1\n-5\n-1.5e3\na=b\n");
  assert.equal(select(...args, "csv", "--allow-formulas").stdout, `c\n${cells.join("\n")}\n`);
});

const guardNote = (cells) =>
  `note: A ' was put before ${cells} that a spreadsheet would run as a formula. To keep cells as they are, use --allow-formulas.\n`;

test("a note says how many cells the formula guard changed, and a lone dash is not one of them", () => {
  const run = (...args) => {
    const { stdout, stderr } = select('<r><m a="-" b="@team"/><m a="--" b="-1"/></r>', "m", "-f", "@a", ...args);
    return [stdout, stderr];
  };
  assert.deepEqual(run("-f", "@b", "--format", "csv"), ["a,b\n-,'@team\n'--,-1\n", guardNote("2 cells")]);
  assert.deepEqual(run("--format", "tsv"), ["a\n-\n'--\n", guardNote("1 cell")]);
  assert.deepEqual(run("-f", "+b=@c", "--format", "csv", "--limit", "1"), ["a,'+b\n-,\n", guardNote("1 cell")]);
  assert.deepEqual(run("--format", "csv", "--allow-formulas"), ["a\n-\n--\n", ""]);
  assert.deepEqual(run(), ['{"a":"-"}\n{"a":"--"}\n', ""]);
});

test("after an error, the note counts the guarded cells that were printed, and none of a file that is not written", () => {
  const args = ["<r><c>=1</c><c>=2</c><c>&</c></r>", "c", "-f", "c=.", "--format", "csv"];
  assert.ok(select(...args).stderr.startsWith(guardNote("2 cells")));
  assert.doesNotMatch(select(...args, "-o", join(folderWith(), "out.csv")).stderr, /formula/);
});

test("threads and ranges count each guarded cell once", () => {
  const file = fileWith(`<r>${`<c v="=1">${"x".repeat(1000)}</c><c v="1"/>`.repeat(7000)}</r>`);
  const notes = (...args) => pulltag(["select", ...args, "-f", "@v", "--format", "csv"]).stderr;
  assert.equal(notes(file, "c", "--jobs", "2"), guardNote("7000 cells"));
  assert.equal(notes(file, "c", "--jobs", "2", "--offset", "2000", "--limit", "10000"), guardNote("5000 cells"));
  const ranges = pulltag(["split", file, "c", "--parts", "2"]).stdout.trim().split("\n");
  assert.deepEqual(
    ranges.map((range) => notes("--range", range)),
    [guardNote("3501 cells"), guardNote("3499 cells")],
  );
});

test("several files, gzip among them, are one output, which --offset, --limit and --count see as one", () => {
  const files = [BOOKS, fileWith(gzipSync(readFileSync(BOOKS)))];
  for (const jobs of ["1", "2"]) {
    const run = (...args) => pulltag(["select", ...files, "book", "--jobs", jobs, ...args]).stdout;
    assert.deepEqual(
      [run("--count"), run("-f", "@id", "--offset", "2", "--limit", "2", "--format", "csv")],
      ["6\n", "id\nb3\nb1\n"],
    );
  }
});

test("a file that breaks at record 1,000 gives 999 records, then the error, and exits 1", () => {
  const { stdout, stderr, status } = select(numbered(2000).replace("text 999<", "R&D<"), "i", "-f", "t");
  assert.deepEqual([stdout.split("\n").length - 1, status], [999, 1]);
  assert.match(stderr, /^standard input:1001:16: "&" .* --mode lenient/);
});

test("a usage error exits 2, and a path that matches nothing offers near names", () => {
  for (const args of [
    [],
    [BOOKS],
    [BOOKS, "book["],
    [BOOKS, "book", "-f", "a=["],
    [BOOKS, "book", "--format", "xls"],
    [BOOKS, "book", "--limit", "x"],
    ["book", BOOKS],
    ["--range", "{"],
  ]) {
    const { status, stdout, stderr } = pulltag(["select", ...args]);
    assert.deepEqual([status, stdout, /\n\s+at /.test(stderr)], [2, "", false], args.join(" "));
  }
  const { status, stdout, stderr } = pulltag(["select", BOOKS, "Book", "--format", "json"]);
  assert.deepEqual([status, JSON.parse(stdout)], [0, []]);
  assert.match(stderr, /matches nothing. Did you mean "book"/);
  assert.match(pulltag(["select", "--help"]).stdout, /Examples:/);
});

test("| head ends quietly", () => {
  const { stdout, stderr, status } = shell(`${command} select ${fileWith(numbered(100_000))} i -f t | head -1`);
  assert.deepEqual([stdout, stderr, status], ['{"t":"text 0"}\n', "", 0]);
});

test("-o takes its format from its name, and a failure or Ctrl-C leaves the old file and nothing else", async (t) => {
  const folder = folderWith({ "out.csv": "old" });
  const args = ["i", "-f", "t", "-o", join(folder, "out.csv")];
  const state = () => [readdirSync(folder), readFileSync(join(folder, "out.csv"), "utf8")];
  assert.deepEqual([select(numbered(9000).slice(0, -9), ...args).status, state()], [1, [["out.csv"], "old"]]);
  const child = start(t, process.execPath, [CLI, "select", "-", ...args]);
  child.stdin.write("<r><i><t>1</t></i>");
  await until(() => readdirSync(folder).length === 2, "it writes");
  child.kill("SIGINT");
  assert.deepEqual([(await once(child, "close"))[0], state()], [130, [["out.csv"], "old"]]);
  assert.deepEqual([select(numbered(1), ...args).status, state()], [0, [["out.csv"], "t\ntext 0\n"]]);
});

test("--jobs, and ranges read one by one, give byte for byte the output of one thread", () => {
  const file = fileWith(numbered(150_000));
  const ranges = pulltag(["split", file, "i", "--parts", "3"]).stdout.trim().split("\n");
  for (const args of [
    ["--format", "json"],
    ["-f", "t", "--format", "csv"],
  ]) {
    const expected = pulltag(["select", file, "i", ...args]).stdout;
    assert.ok(expected.length > 1e6 && pulltag(["select", file, "i", ...args, "--jobs", "2"]).stdout === expected);
    assert.ok(ranges.map((range) => pulltag(["select", "--range", range, ...args]).stdout).join("") === expected);
  }
  assert.match(select(numbered(1), "i", "--jobs", "2").stderr, /^note: .*one thread/);
});

test("GNU parallel reads the ranges", needing("parallel").options, () => {
  const line = `${command} split ${BOOKS} book --parts 3 | parallel -k ${command} select -f id=@id --format csv --range {}`;
  assert.equal(shell(line).stdout, "id\nb1\nb2\nb3\n");
});

const onTerminal =
  process.platform === "linux" ? needing("script").options : { skip: "script takes other arguments here" };

test("control characters never reach a terminal raw, and stay as they are in a pipe", onTerminal, () => {
  const file = fileWith("<r><i>a\x9b2J&#13;</i></r>");
  for (const args of [`select ${file} i`, `select ${file} i -f . --format csv`, `outline ${file}`]) {
    const { stdout } = spawnSync("script", ["-qec", `${command} ${args}`, "/dev/null"], { encoding: "utf8" });
    assert.match(stdout, /a\\u009b2J/);
    assert.doesNotMatch(stdout, /\x9b|\r(?!\n)/);
  }
  assert.match(pulltag(["select", file, "i"]).stdout, /a\x9b2J/);
});

test("long work shows its progress on a terminal, and only there", onTerminal, async (t) => {
  const origin = await serve(t, async (_, response) => {
    response.writeHead(200, { "content-length": 11 }).write("<r><i/>");
    await sleep(900);
    response.end("</r>");
  });
  const args = ["select", origin, "i", "--count"];
  const children = [
    start(t, "script", ["-qec", `${command} ${args.join(" ")}`, "/dev/null"]),
    start(t, process.execPath, [CLI, ...args]),
  ];
  await Promise.all(children.map((child) => once(child, "close")));
  assert.match(children[0].output, /100% .* MB\/s .* left/);
  assert.equal(children[1].output, "1\n");
});

test("XML output is well formed, whatever a forgiving mode has let through", () => {
  for (const [mode, input] of [
    ["lenient", '<r><li a:b="1"><dc:creator>x</dc:creator><!-- a -- b ---></li></r>'],
    ["html", '<ul><li @click="x" :click="y" 1="z"><o:p>x</o:p><a:b:c>y</a:b:c></li></ul>'],
  ]) {
    const { stdout } = select(input, "li", "--mode", mode, "--format", "xml");
    assert.equal(select(stdout, "li", "--count", "--mode", "strict").stdout, "1\n", stdout);
  }
});

test("columns keep the order of the flags, and a folder may have the record's name", () => {
  const args = ["select", "-", "i", "-f", "name=@n", "-f", "2020=@y", "--format", "csv"];
  const { stdout } = pulltag(args, { input: '<i n="a" y="b"/>', cwd: folderWith({ "i/x": "" }) });
  assert.equal(stdout, "name,2020\na,b\n");
});

test("a flag that would be ignored is refused", () => {
  for (const flags of [
    ["--parts", "2"],
    ["--queue", "q"],
    ["--redis", "unused", "--base-url", "."],
  ])
    assert.equal(select("<i/>", "i", ...flags).status, 2);
});

test("select leaves a named pipe when it has enough, though the writer stays", needing("mkfifo"), (t) => {
  const pipe = join(folderWith(), "pipe");
  spawnSync("mkfifo", [pipe]);
  const writer = openSync(pipe, "r+");
  t.after(() => closeSync(writer));
  writeSync(writer, `<r>${"<a/>".repeat(100)}`);
  assert.equal(
    pulltag(["select", pipe, "a", "--limit", "1", "--count"], { timeout: 20_000, killSignal: "SIGKILL" }).status,
    0,
  );
});

test("--encoding reads a file that declares none, and refuses an unknown name", () => {
  const input = Buffer.from("<r><a>\xe9\x80</a></r>", "latin1");
  assert.equal(select(input, "a", "-f", "a=.", "--encoding", "windows-1252").stdout, '{"a":"é€"}\n');
  assert.equal(select(input, "a", "--encoding", "utf-9").status, 2);
});
