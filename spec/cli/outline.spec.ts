import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { test } from "node:test";
import { Branch } from "../../lib/shape/branch.ts";
import { groupsOf } from "../../lib/shape/groups.ts";
import { suggestSelection } from "../../lib/shape/outline/suggestion.ts";
import { CLI, folderWith, pulltag, slow } from "../support/world.ts";

const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");

function outline(xml, ...args) {
  const cwd = folderWith({ "doc.xml": xml });
  const { stdout } = pulltag(["outline", "doc.xml", ...args], { cwd });
  const command = stdout.trim().split("\n").at(-1).trim();
  const run = () =>
    execSync(command.replace("pulltag", `"${process.execPath}" "${CLI}"`), { cwd, encoding: "utf8", stdio: "pipe" });
  const leftOut = [...stdout.matchAll(/^ {2}(\/.*|and \d+ more)$/gm)].map(([, path]) => path);
  const record = /record is (.*)\. To extract/.exec(stdout)?.[1];
  return { stdout, leftOut, record, command: command.replace("pulltag select doc.xml ", ""), run };
}

test("records are taken at every depth, with the name of the element around each", () => {
  const cases = (suite, count) => repeat(count, (n) => `<case name="${suite}${n}" time="1"/>`);
  const xml = `<all><suite name="a">${cases("a", 3)}</suite><suite name="b">${cases("b", 2)}<suite name="c">${cases("c", 1)}</suite></suite></all>`;
  assert.equal(outline(xml).run(), "name,time,suite_name\na0,1,a\na1,1,a\na2,1,a\nb0,1,b\nb1,1,b\nc0,1,c\n");
});

test("an element of the same name but another shape is not taken for a record", () => {
  const xml = `<r><head><item lang="en"/></head>${repeat(3, (n) => `<item><id>${n}</id></item>`)}</r>`;
  assert.equal(outline(xml).command, "/r/item -f id=id --format csv");
});

test("siblings of a like shape are records too, and a column says which each is", () => {
  const xml = '<r><article key="a"><title>A</title></article><book key="b"><title>B</title><isbn>1</isbn></book></r>';
  assert.equal(
    outline(xml).command,
    "'article|book' -f 'element=name()' -f key=@key -f title=title -f isbn=isbn --format csv",
  );
});

test("key-value children under a wrapper become columns", () => {
  const event = (n) =>
    `<Event><System><Id>${n}</Id></System><Body><Data Name="Who">u${n}</Data><Data Name="Port">9</Data></Body></Event>`;
  assert.equal(outline(`<Log>${repeat(3, event)}</Log>`).run(), "Id,Who,Port\n0,u0,9\n1,u1,9\n2,u2,9\n");
});

test("pairs with very many keys become one keyed field", () => {
  const xml = `<map>${repeat(150, (n) => `<node id="${n}"><tag k="k${n}" v="1"/><tag k="name" v="2"/></node>`)}</map>`;
  assert.equal(
    outline(xml).command,
    `node --fields-json '{"id":"@id","tag":{"path":"tag","key":"@k","value":"@v"}}' --format csv`,
  );
});

test("a wide record keeps all its columns, and a very wide one is taken as a plain object", () => {
  const rows = (width) => `<r><row ${repeat(width, (n) => `a${n}="1" `)}/><row a0="2" last="3"/></r>`;
  assert.equal(outline(rows(30)).run().split("\n")[2], `2${",".repeat(30)}3`);
  assert.equal(outline(rows(300)).command, "row --plain");
});

test("the values of a repeated element stay together", () => {
  const paper = '<paper><title>T</title><by id="1">P</by><by>Q</by></paper>';
  const { command, stdout } = outline(`<r>${paper.repeat(9)}</r>`);
  assert.equal(
    command,
    `paper --fields-json '{"title":"title","by":[{"path":"by","fields":{"text":".","id":"@id"}}]}' --format csv`,
  );
  assert.match(stdout, /^To get one row per by: pulltag outline doc\.xml by$/m);
});

test("columns that clash are named by their parents", () => {
  const page = "<page><id>1</id><revision><id>2</id><user><id>3</id></user></revision></page>";
  assert.equal(outline(`<r>${page.repeat(2)}</r>`).run(), "id,revision_id,user_id\n1,2,3\n1,2,3\n");
});

test("an element that only heads a list gives its earlier values to the rows, and says what it cannot give", () => {
  const track = `<track><name>t</name>${'<point x="1" y="2"/>'.repeat(60)}<log>l</log></track>`;
  const { command, leftOut } = outline(`<r>${track.repeat(50)}</r>`);
  assert.equal(command, "point -f x=@x -f y=@y -f track_name=../name --format csv");
  assert.deepEqual(leftOut, ["/r/track/log"]);
});

test("a label that alternates with the records is a column", () => {
  const xml = `<r>${"<key>k</key><dict><a>1</a><b>2</b></dict>".repeat(3)}</r>`;
  assert.equal(outline(xml).command, "dict -f a=a -f b=b -f 'key=preceding-sibling::key[1]' --format csv");
});

test("a repeated root is the record, unless it only wraps a list", () => {
  const grant = `<?xml version="1.0"?>\n<grant><no>1</no><text>${'<p id="p" n="1">words</p>'.repeat(12)}</text></grant>\n`;
  assert.match(outline(grant.repeat(3), "--mode", "lenient").command, /^grant .* --mode lenient$/);
  assert.match(
    outline(`<rows>${'<row a="1" b="2"/>'.repeat(9)}</rows>`.repeat(2), "--mode", "lenient").command,
    /^row /,
  );
});

test("keys stay text in the path and in the shell", () => {
  const row = `<row><f name="'&quot;] | $(echo x) \`y\`">1</f><f name="-b=[]">2</f></row>`;
  assert.equal(outline(`<r>${row.repeat(2)}</r>`).run(), "_echo_x_y_,_b_\n1,2\n1,2\n");
});

test("HTML names that a path cannot express do not break the command", () => {
  const { run, leftOut } = outline(
    `<ul>${'<li @click="go" id="1"><a:b:c>t</a:b:c></li>'.repeat(2)}</ul>`,
    "--mode",
    "html",
  );
  assert.equal(run(), "id,b_c\n1,t\n1,t\n");
  assert.deepEqual(leftOut, ["/ul/li/@*[name()='@click']"]);
});

test("--sample stops before the end, and is not repeated in the command", () => {
  const input = `<posts>${'<row Id="1"/>\n'.repeat(50_000)}<row Late="1"/><row Id`;
  const { status, stdout } = pulltag(["outline", "-", "--sample", "0.1"], { input });
  assert.equal(status, 0);
  assert.match(stdout, /in the first 0\.1 MB.*\n {2}pulltag select - row -f Id=@Id --format csv\n$/s);
});

test("a sample larger than the file changes nothing, and one of no size is refused", () => {
  const xml = '<r><i a="1"/><i a="2"/></r>';
  assert.equal(outline(xml, "--sample", "1").stdout, outline(xml).stdout);
  assert.equal(pulltag(["outline", "-", "--sample", "0"], { input: xml }).status, 2);
});

const values = (...names) => names.map((name) => `<${name}>1</${name}>`).join("");
const settings = `<properties>${repeat(40, (n) => `<property name="p${n}" value="1"/>`)}</properties>`;
const suite = `<suite name="s" tests="8">${settings}${'<case name="c" class="k" time="1"/>'.repeat(8)}${values("out", "err")}</suite>`;
const datafield = '<data tag="1" a="2" b="3"><sub code="a">x</sub><sub code="b">y</sub></data>';
const sheet = `<sheet name="s">${`<row>${'<cell style="1"><data type="n">1</data></cell>'.repeat(5)}</row>`.repeat(4)}</sheet>`;
const unit = `<unit id="1" res="a">${values("source", "target")}</unit>`;
const pairs = "<key>a</key><string>x</string><key>b</key><integer>1</integer>";

for (const [title, xml, expected] of [
  [
    "a logo is not united with the posts that it resembles",
    `<feed><logo>${values("url", "title", "link")}</logo>${`<post>${values("title", "link", "day")}</post>`.repeat(3)}</feed>`,
    "post",
  ],
  [
    "a product is the record, however many shipping rates it has",
    `<r>${`<product>${values("id", "name", "cost")}${`<rate>${values("to", "cost")}</rate>`.repeat(12)}</product>`.repeat(2)}</r>`,
    "product",
  ],
  [
    "an entry is the record, not the references all over it",
    `<r>${`<entry>${values("id", "name")}<cite>${'<ref db="a" id="1"/>'.repeat(5)}</cite>${'<ref db="a" id="1"/>'.repeat(30)}</entry>`.repeat(3)}</r>`,
    "entry",
  ],
  [
    "a catalogue record is not divided into its fields",
    `<r>${`<record>${values("leader", "control")}${datafield.repeat(20)}</record>`.repeat(2)}</r>`,
    "record",
  ],
  [
    "an element with several lists is the record",
    `<r>${`<host ip="1">${'<port n="1" s="2"/>'.repeat(5)}${'<os a="1" v="2"/>'.repeat(7)}</host>`.repeat(2)}</r>`,
    "host",
  ],
  [
    "an element with a text before its short list is the record",
    `<r>${`<url><at>u</at>${'<link to="a" lang="b"/>'.repeat(8)}</url>`.repeat(3)}</r>`,
    "url",
  ],
  ["a row is the record, not its sheet or its cells", `<book>${sheet.repeat(2)}</book>`, "row"],
  [
    "a container is not united with what it contains",
    `<r>${unit.repeat(5)}${`<group id="1" res="a">${unit}</group>`.repeat(2)}</r>`,
    "unit",
  ],
  [
    "a very long list is the record, whatever heads it",
    `<r>${`<track>${values("name", "kind", "no")}${'<point x="1" y="2"/>'.repeat(150)}</track>`.repeat(2)}</r>`,
    "point",
  ],
  [
    "a very large section is not the record",
    `<r>${`<part>${'<line n="1">x</line>'.repeat(3000)}</part>`.repeat(2)}</r>`,
    "line",
  ],
  ["settings do not outweigh the data of one element", suite, "case"],
  ["settings do not outweigh the data of several elements", `<all>${suite.repeat(3)}</all>`, "case"],
  ["key-value children of the root are records", `<r>${repeat(5, (n) => `<text name="t${n}">x</text>`)}</r>`, "text"],
  [
    "a single element around others of its name is not a record",
    `<dict>${`<key>k</key><dict>${pairs}</dict>`.repeat(3)}</dict>`,
    "/dict/dict",
  ],
  ["the root is the record if nothing repeats", `<r>${values("a", "b")}</r>`, "r"],
]) {
  test(title, () => assert.equal(outline(xml).record, expected));
}

test("records of many names are selected by the attribute that they share", () => {
  const facts = repeat(25, (n) => `<f${n} at="a">1</f${n}><f${n} at="b">2</f${n}>`);
  const { record, run, leftOut } = outline(`<r><schema href="s"/>${facts}<once at="a">3</once></r>`);
  assert.equal(record, "/r/*[@at]");
  assert.match(run(), /^element,text,at\nf0,1,a\n.*\nonce,3,a\n$/s);
  assert.deepEqual(leftOut, ["/r/schema/@href"]);
});

test("a header that is left out is named, and tables is suggested", () => {
  const { stdout, leftOut } = outline(`<r v="1"><head><by>Ames</by><draft/></head>${'<i a="1"/>'.repeat(3)}</r>`);
  assert.deepEqual(leftOut, ["/r/@v", "/r/head/by", "/r/head/draft"]);
  assert.match(stdout, /^To keep every value: pulltag tables doc\.xml -o tables\.sqlite$/m);
});

test("there is no note if the columns have every value and key", () => {
  const row = '<i><f name="a">1</f><f name="b">2</f><t k="c" v="3"/><t k="d" v="4"/><by id="1">P</by><by>Q</by></i>';
  assert.match(
    outline(`<r xmlns="urn:r">${row.repeat(3)}</r>`).stdout,
    /\n\n(To get one row.*\n)*The likeliest record is i\./,
  );
});

test("paths after the first ten are counted", () => {
  const { leftOut } = outline(`<r ${repeat(13, (n) => `a${n}="1" `)}><i a="1"/><i a="2"/></r>`);
  assert.deepEqual(leftOut.slice(8), ["/r/@a8", "/r/@a9", "and 3 more"]);
});

test("the values of the sibling before each record are columns", () => {
  const xml = `<r>${repeat(2, (n) => `<who><name>n${n}</name></who><sums><in>1</in><out>2</out></sums>`)}</r>`;
  const { run, leftOut } = outline(xml);
  assert.equal(run(), "in,out,who_name\n1,2,n0\n1,2,n1\n");
  assert.deepEqual(leftOut, []);
});

test("the values of parents with different names are named", () => {
  const xml = '<r><get id="a"><arg n="1"/><arg n="2"/></get><put id="b"><arg n="3"/></put></r>';
  assert.deepEqual(outline(xml, "arg").leftOut, ["/r/get/@id", "/r/put/@id"]);
});

test("the values beside a list of keys are named", () => {
  assert.deepEqual(outline(`<dict>${pairs}</dict>`).leftOut, ["/dict/string", "/dict/integer"]);
});

test("a value of an outer element is named if one of them has no record", () => {
  assert.deepEqual(outline('<r><g n="a"><i v="1"/><i v="2"/></g><g n="b"/></r>', "i").leftOut, ["/r/g/@n"]);
});

test("attributes inside prose are named, but its text is kept", () => {
  assert.deepEqual(outline(`<r>${'<p>see <a to="u">this</a></p>'.repeat(2)}</r>`).leftOut, ["/r/p/a/@to"]);
});

test("--plain leaves out only what is outside the record", () => {
  assert.deepEqual(outline(`<r v="1"><i ${repeat(300, (n) => `a${n}="1" `)}/><i a0="2"/></r>`).leftOut, ["/r/@v"]);
});

test("paths beyond the limit are noted as left out", slow, () => {
  const xml = `<r>${'<i a="1"/>'.repeat(9000)}<rest>${repeat(2100, (n) => `<e${n}/>`)}</rest></r>`;
  assert.deepEqual(outline(xml).leftOut.slice(0, 2), ["/r/rest/…", "/r/rest/e0"]);
});

test("for standard input, tables is suggested with a file", () => {
  const { stdout } = pulltag(["outline", "-"], { input: '<r v="1"><i a="1"/><i a="2"/></r>' });
  assert.match(stdout, /save the input to a file: pulltag tables FILE -o tables\.sqlite$/m);
});

test("--keep-going reports a bad file, outlines the rest and is repeated in the commands", () => {
  const cwd = folderWith({
    "a.xml": '<r><i a="1" b="1"/><i',
    "b.xml": '<r v="1"><i a="2" b="2"/><i a="3" b="3"/><end/></r>',
  });
  const { status, stdout, stderr } = pulltag(["outline", ".", "--member", "*.xml", "--keep-going"], { cwd });
  assert.equal(status, 1);
  assert.match(stderr, /a\.xml:1:.*\n1 file read, 1 failed\.\n$/s);
  assert.match(stdout, /pulltag tables \. .*--keep-going/);
  assert.match(stdout, /pulltag select \. i -f a=@a -f b=@b .*--keep-going.*\n$/);
});

test("a survey that would make too many tables still gets a command", slow, () => {
  let clock = 1;
  const add = (parent, name, count) => {
    const branch = new Branch(name, parent);
    parent.children.set(name, branch);
    for (let n = 0; n < count; n++) branch.addOccurrence(++clock);
    return branch;
  };
  const document = new Branch("").addOccurrence(clock);
  const root = add(document, "r", 1);
  for (let n = 0; n < 1100; n++) add(add(add(root, `w${n}`, 1), "a", 2), `b${n}`, 1);
  add(root, "row", 9000);
  assert.throws(() => groupsOf(document), { code: "LIMIT" });
  assert.equal(suggestSelection(document).path, "row");
});
