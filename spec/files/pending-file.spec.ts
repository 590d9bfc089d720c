import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs, { readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PendingFile, renameWithRetries } from "../../lib/files/pending-file.ts";
import { writeAtomically } from "../../lib/files/whole-output.ts";
import { formSite, resource, write } from "../support/forms.ts";
import { CLI, folderWith, needing, start, until } from "../support/world.ts";

const bash = needing("bash");
const save = (path) => writeAtomically(path, (put) => put("new"));
const systemError = (code) => Object.assign(new Error(code), { code });

/** Runs a script in which `ids` prints "id\n7\n" to the file that follows it. */
function shell(script, files = {}) {
  const cwd = folderWith({ "d.xml": '<r><e id="7"/></r>', ...files });
  const ids = `ids() { "$NODE" "$CLI" select d.xml e -f @id --format csv -o "$1"; }`;
  const env = { ...process.env, NODE: process.execPath, CLI };
  return spawnSync(bash.path, ["-c", `${ids}; ${script}`], { cwd, env, encoding: "utf8" });
}

for (const command of [
  "ids /dev/stdout >>log",
  "ids /dev/stderr 2>>log",
  "ids /dev/fd/5 5>>log",
  ...(process.platform === "linux" ? ["ids /proc/self/fd/1 >>log"] : []),
  "ln -s /dev/stdout a; ln -s a b; ids b >>log",
]) {
  test(`output to an open descriptor appends: ${command}`, bash.options, () => {
    assert.equal(shell(`${command}; cat log`, { log: "earlier\n" }).stdout, "earlier\nid\n7\n");
  });
}

test("output to a descriptor shares its position with the shell, and reaches a pipe or socket", bash.options, () => {
  const { stdout } = shell("{ echo a; ids /dev/stdout; echo z; } >log; cat log; ids /dev/stdout");
  assert.equal(stdout, "a\nid\n7\nz\nid\n7\n");
});

test("a chain of dangling links is followed, each from its own real folder", async () => {
  const root = folderWith({ "deep/inner/keep": "" });
  symlinkSync("deep/inner", join(root, "short"));
  symlinkSync("short/../second", join(root, "first"));
  symlinkSync("inner/real", join(root, "deep/second"));
  await save(join(root, "first"));
  assert.deepEqual(
    [readFileSync(join(root, "deep/inner/real"), "utf8"), readlinkSync(join(root, "first"))],
    ["new", "short/../second"],
  );
});

test("a path that cannot be written gives the system's reason, and nothing is made", async () => {
  const root = folderWith();
  symlinkSync("loop", join(root, "loop"));
  for (const [name, reason] of [
    ["it's/missing", "ENOENT: no such file or directory"],
    ["loop", "ELOOP: too many symbolic links encountered"],
    ["x".repeat(256), "ENAMETOOLONG: name too long"],
  ]) {
    await assert.rejects(save(join(root, name)), { code: "IO", reason: `This file cannot be written: ${reason}.` });
  }
  await assert.rejects(save(`${root}/folder/`), { code: "IO" });
  assert.deepEqual(readdirSync(root), ["loop"]);
});

test("a name of 255 bytes is written, and its leftover temporary file is found", async () => {
  for (const name of ["x".repeat(255), "語".repeat(85), `x${"😀".repeat(63)}yz`]) {
    const root = folderWith();
    await save(join(root, name));
    await new PendingFile(join(root, name)).syncAndClose();
    await PendingFile.removeLeftovers(join(root, name), () => false);
    assert.deepEqual([readdirSync(root), readFileSync(join(root, name), "utf8")], [[name], "new"]);
  }
});

test("a rename is tried again while the target is in use", async (t) => {
  const path = join(folderWith({ out: "old" }), "out");
  const { mock } = t.mock.method(fs.promises, "rename");
  for (const [call, code] of ["EPERM", "EBUSY", "EACCES"].entries()) {
    mock.mockImplementationOnce(() => Promise.reject(systemError(code)), call);
  }
  await save(path);
  assert.equal(readFileSync(path, "utf8"), "new");
});

test("a rename gives up after twelve tries, and at once on another error", async (t) => {
  for (const [code, tries] of [
    ["EPERM", 12],
    ["EXDEV", 1],
  ]) {
    const { mock } = t.mock.method(fs.promises, "rename", () => Promise.reject(systemError(code)));
    await assert.rejects(
      renameWithRetries("a", "b", undefined, async () => {}),
      { code },
    );
    assert.equal(mock.callCount(), tries);
    mock.restore();
  }
});

test("a form does not overwrite what the program that had the file open has saved", async (t) => {
  const site = formSite(resource("r", "d.xml", ".") + write("."), { "d.xml": "<r/>" });
  t.mock.method(fs.promises, "rename").mock.mockImplementationOnce(async () => {
    writeFileSync(join(site.root, "d.xml"), "<r>by hand</r>");
    throw systemError("EBUSY");
  });
  assert.deepEqual([(await site.post({ v: "x" })).status, site.read()], [422, "<r>by hand</r>"]);
});

test("output past the limit on file size is an error, and the old file stays", bash.options, () => {
  const files = { "d.xml": `<r>${'<e id="1234567"/>'.repeat(5000)}</r>`, out: "old\n" };
  const { stdout, stderr } = shell("(ulimit -f 8; ids out); echo $?; cat out; ls -A", files);
  assert.equal(stdout, "1\nold\nd.xml\nout\n");
  assert.match(stderr, /EFBIG: file too large/);
});

test("a save past the limit on file size is an error, and the server goes on", bash.options, async (t) => {
  const site = formSite(resource("r", "d.xml", ".") + write("."), { "d.xml": "<r/>" });
  const script = 'ulimit -f 8; exec "$@" --port 0';
  const server = start(t, bash.path, ["-c", script, "-", process.execPath, CLI, "serve", site.root]);
  await until(() => /http:\S+\//.test(server.output), "the server listens");
  const post = (v) => fetch(/http:\S+\//.exec(server.output)[0], { method: "POST", body: new URLSearchParams({ v }) });
  const refused = await post("x".repeat(20_000));
  assert.deepEqual([refused.status, site.read()], [500, "<r/>"]);
  assert.match(await refused.text(), /could not be saved \(EFBIG\)/);
  assert.deepEqual([(await post("x")).status, site.read(), site.names()], [200, "<r>x</r>", ["d.xml", "index.jsp"]]);
});
