import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { test } from "node:test";
import { CLI, folderWith, pulltag } from "../support/world.ts";

const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");

function outline(xml, ...args) {
  const cwd = folderWith({ "doc.xml": xml });
  const { stdout } = pulltag(["outline", "doc.xml", ...args], { cwd });
  const command = stdout.trim().split("\n").at(-1).trim();
  const run = () =>
    execSync(command.replace("pulltag", `"${process.execPath}" "${CLI}"`), { cwd, encoding: "utf8", stdio: "pipe" });
  return { stdout, command: command.replace("pulltag select doc.xml ", ""), run };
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
  const track = `<track><name>t</name>${'<point x="1" y="2"/>'.repeat(9)}<log>l</log></track>`;
  const { command, stdout } = outline(`<r>${track.repeat(50)}</r>`);
  assert.equal(command, "point -f x=@x -f y=@y -f track_name=../name --format csv");
  assert.match(stdout, /^Not included in the rows.*: track\/log\.$/m);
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
  const { run, stdout } = outline(
    `<ul>${'<li @click="go" id="1"><a:b:c>t</a:b:c></li>'.repeat(2)}</ul>`,
    "--mode",
    "html",
  );
  assert.equal(run(), "id,b_c\n1,t\n1,t\n");
  assert.match(stdout, /--plain keeps them: @click\./);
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
