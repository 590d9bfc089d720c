import assert from "node:assert/strict";
import { once } from "node:events";
import fs, { existsSync, mkdirSync, readdirSync, rmdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { lockFile } from "../../lib/edit/lock.ts";
import { LockFolder } from "../../lib/edit/lock-folder.ts";
import { PendingFile } from "../../lib/files/pending-file.ts";
import { formSite, resource, write } from "../support/forms.ts";
import { folderWith, ROOT, serveSite, slow, start, until } from "../support/world.ts";

const APPEND = resource("r", "d.xml", ".", "append") + write("e");
const STEPS = ["mkdir", "stat", "open", "readdir", "fstat", "rm", "writeFile", "exists", "unlink", "rmdir"];
const age = (lock) => existsSync(lock) && utimesSync(lock, 0, 0);

/** The path of a lock whose holder has died. Version 0.1 leaves an empty folder. */
function staleLock(hasToken) {
  const lock = join(folderWith(), "d.xml.lock");
  if (hasToken) new LockFolder(lock).tryAcquire();
  else mkdirSync(lock);
  age(lock);
  return lock;
}

/**
 * Runs `work`, and runs `interruption` before file system call number `step`. Returns whether that call was reached.
 */
function interrupted(t, step, interruption, work) {
  let calls = 0;
  for (const name of STEPS) {
    const real = fs[`${name}Sync`];
    t.mock.method(fs, `${name}Sync`, (...args) => {
      if (calls++ === step) interruption();
      return real(...args);
    });
  }
  work();
  t.mock.restoreAll();
  return calls > step;
}

for (const hasToken of [false, true]) {
  const kind = hasToken ? "a stale lock" : "a stale lock of version 0.1";

  test(`of two that take over ${kind}, one gets it, wherever the other is interrupted`, (t) => {
    for (let step = 0, isReached = true; isReached; step++) {
      const lock = staleLock(hasToken);
      const [first, second] = [new LockFolder(lock), new LockFolder(lock)];
      const results = [];
      const acquire = (contender) => () => results.push(contender.tryAcquire());
      isReached = interrupted(t, step, acquire(second), acquire(first));
      assert.deepEqual([results.filter(Boolean).length, readdirSync(lock).length], [1, 1], `step ${step}`);
    }
  });

  test(`one that stops at any step of taking over ${kind} is taken over, and gains nothing by resuming`, (t) => {
    for (let step = 0; ; step++) {
      const lock = staleLock(hasToken);
      const [stopped, next] = [new LockFolder(lock), new LockFolder(lock)];
      const takeOver = () => {
        age(lock);
        assert.equal(next.tryAcquire(), true);
      };
      if (!interrupted(t, step, takeOver, () => stopped.tryAcquire())) break;
      stopped.releaseIfHeld();
      assert.deepEqual([stopped.isHeld, next.isHeld], [false, true], `step ${step}`);
    }
  });
}

test("a server of version 0.1 that takes a stale lock over first keeps it", (t) => {
  for (let step = 0, isReached = true; isReached; step++) {
    const lock = staleLock(false);
    let [isOurs, isTheirs] = [false, false];
    const takeOver = () => {
      if (readdirSync(lock).length > 0) return;
      rmdirSync(lock);
      mkdirSync(lock);
      isTheirs = true;
    };
    isReached = interrupted(t, step, takeOver, () => (isOurs = new LockFolder(lock).tryAcquire()));
    assert.deepEqual([isOurs !== isTheirs, existsSync(lock)], [true, true], `step ${step}`);
  }
});

test("a fresh lock of version 0.1 is waited for and left untouched", async () => {
  const path = join(folderWith(), "d.xml");
  mkdirSync(`${path}.lock`);
  const { mtimeMs } = statSync(`${path}.lock`);
  await assert.rejects(lockFile(path, "d.xml", new Error("It is held.")), /It is held/);
  assert.equal(statSync(`${path}.lock`).mtimeMs, mtimeMs);
  const waiting = lockFile(path, "d.xml");
  rmdirSync(`${path}.lock`);
  (await waiting).release();
  assert.equal(existsSync(`${path}.lock`), false);
});

test("a lock that is dated in the future is taken over once it is no longer renewed", (t) => {
  const lock = staleLock(true);
  const contender = new LockFolder(lock);
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
  for (let second = 0; second < 10; second++) {
    const tomorrow = new Date(Date.now() + 86_400_000);
    utimesSync(lock, tomorrow, tomorrow);
    assert.equal(contender.tryAcquire(), false);
    t.mock.timers.tick(1000);
  }
  t.mock.timers.tick(3001);
  assert.equal(contender.tryAcquire(), true);
});

test("a file or a broken link with the name of the lock is reported, and kept", async () => {
  for (const create of [(lock) => writeFileSync(lock, ""), (lock) => fs.symlinkSync("missing", lock)]) {
    const folder = folderWith();
    create(join(folder, "d.xml.lock"));
    fs.lutimesSync(join(folder, "d.xml.lock"), 0, 0);
    const message = /"d\.xml\.lock" exists and is not a folder/;
    await assert.rejects(lockFile(join(folder, "d.xml"), "d.xml"), { code: "LOCK", message });
    assert.deepEqual(readdirSync(folder), ["d.xml.lock"]);
  }
});

test("a held lock is renewed, and version 0.1 can neither make nor remove it", async () => {
  const path = join(folderWith(), "d.xml");
  const lock = await lockFile(path, "d.xml");
  assert.throws(() => mkdirSync(`${path}.lock`), { code: "EEXIST" });
  assert.throws(() => rmdirSync(`${path}.lock`), { code: "ENOTEMPTY" });
  age(`${path}.lock`);
  await until(() => statSync(`${path}.lock`).mtimeMs > 0, "the lock is renewed");
  lock.release();
});

test("three servers that all find a dead holder's lock lose no submission", slow, async (t) => {
  const site = formSite(APPEND, {});
  const servers = await Promise.all([1, 2, 3].map(() => serveSite(t, site.root)));
  for (let round = 0; round < 40; round++) {
    writeFileSync(join(site.root, "d.xml"), "<r/>");
    mkdirSync(join(site.root, "d.xml.lock"), { recursive: true });
    age(join(site.root, "d.xml.lock"));
    const post = async (url, v) => (await fetch(url, { method: "POST", body: new URLSearchParams({ v }) })).status;
    assert.deepEqual(await Promise.all(servers.map(post)), [200, 200, 200]);
    assert.deepEqual(site.read().match(/\d/g).sort(), ["0", "1", "2"]);
  }
});

/** A process that posts once, and blocks before its first call of a file method until its input ends. */
function pausingWriter(t, { root }, method) {
  const script = `import fs from "node:fs"; import { Engine } from "pulltag/pages";
    const real = fs.promises.${method};
    fs.promises.${method} = (...args) => {
      fs.promises.${method} = real; fs.writeSync(1, "paused "); fs.readFileSync(0); return real(...args);
    };
    const request = new Request("http://site.test/", { method: "POST", body: new URLSearchParams({ v: "late" }) });
    const response = await new Engine({ root: process.argv[1], logger: { debug() {}, info() {}, warn() {}, error() {} } }).fetch(request);
    console.log(response.status, await response.text());`;
  return start(t, process.execPath, ["--input-type=module", "-e", script, root], { cwd: ROOT });
}

for (const [moment, method] of [
  ["before it writes", "access"],
  ["after its last check", "rename"],
]) {
  test(`a holder that is paused ${moment} saves nothing once its lock is taken over`, async (t) => {
    const site = formSite(APPEND, { "d.xml": "<r/>" });
    const child = pausingWriter(t, site, method);
    await until(() => child.output !== "", "the writer pauses");
    age(join(site.root, "d.xml.lock"));
    assert.equal((await site.post({ v: "next" })).status, 200);
    child.stdin.end();
    await once(child, "close");
    assert.match(child.output, /^paused 422 .*changed by someone else meanwhile. Nothing was saved/);
    assert.deepEqual([site.read(), site.names()], ["<r><e>next</e></r>", ["d.xml", "index.jsp"]]);
  });
}

test("files whose names take 255 bytes and begin alike have a lock each, and are saved", async () => {
  const [a, b] = ["ab", "cd"].map((end) => `${"語".repeat(83)}${end}.xml`);
  const site = formSite(resource("r", a, ".") + write(".") + resource("r", b, ".") + write("."), {
    [a]: "<a/>",
    [b]: "<b/>",
  });
  assert.equal((await site.post({ v: "x" })).status, 200);
  assert.deepEqual([site.read(a), site.read(b), site.names()], ["<a>x</a>", "<b>x</b>", ["index.jsp", a, b]]);
});

const failWith = (code) => () => Promise.reject(Object.assign(new Error(code), { code }));

for (const [method, code] of [
  ["readdir", "EMFILE"],
  ["unlink", "EIO"],
]) {
  test(`a submission is refused if ${code} keeps it from removing a paused holder's file`, async (t) => {
    const site = formSite(APPEND, { "d.xml": "<r/>" });
    const child = pausingWriter(t, site, "rename");
    await until(() => child.output !== "", "the writer pauses");
    age(join(site.root, "d.xml.lock"));
    t.mock.method(fs.promises, method, failWith(code));
    const { status } = await site.post({ v: "next" });
    t.mock.restoreAll();
    child.stdin.end();
    await once(child, "close");
    assert.deepEqual([status, site.read(), site.names()], [500, "<r><e>late</e></r>", ["d.xml", "index.jsp"]]);
  });
}

test("a holder that is paused as soon as it has the lock leaves the next holder's file alone", async (t) => {
  const path = join(folderWith(), "d.xml");
  const [next, pending] = [new LockFolder(`${path}.lock`), new PendingFile(path)];
  const { readdir } = fs.promises;
  t.mock.method(fs.promises, "readdir", (folder) => {
    age(`${path}.lock`);
    assert.equal(next.tryAcquire(), true);
    writeFileSync(pending.temporary, "");
    return readdir(folder);
  });
  (await lockFile(path, "d.xml")).release();
  assert.equal(existsSync(pending.temporary), true);
});

test("one that pauses after making the folder does not enter the lock that version 0.1 has made since", (t) => {
  const lock = join(folderWith(), "d.xml.lock");
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() });
  const takeOver = () => {
    t.mock.timers.tick(5000);
    rmdirSync(lock);
    mkdirSync(lock);
  };
  let isOurs = true;
  interrupted(t, 1, takeOver, () => (isOurs = new LockFolder(lock).tryAcquire()));
  assert.deepEqual([isOurs, readdirSync(lock)], [false, []]);
});

for (const [stray, make] of [
  [".DS_Store", (path) => writeFileSync(path, "")],
  ["holder-notes", mkdirSync],
]) {
  test(`a stray "${stray}" in the lock folder is kept, and delays no later submission`, () => {
    const lock = staleLock(true);
    make(join(lock, stray));
    age(lock);
    for (const contender of [new LockFolder(lock), new LockFolder(lock)]) {
      assert.deepEqual([contender.tryAcquire(), new LockFolder(lock).tryAcquire()], [true, false]);
      contender.releaseIfHeld();
    }
    assert.deepEqual(readdirSync(lock), [stray]);
  });
}

const AS_ROOT = { skip: process.getuid?.() !== 0 && "only root can act as other users" };
const SHARED_GROUP = 61_000;

/** Runs `work` as a user who has a group of their own, and also belongs to the shared one. */
function asUser(user, work) {
  const groups = process.getgroups();
  process.setgroups([SHARED_GROUP]);
  process.setegid(user);
  process.seteuid(user);
  try {
    return work();
  } finally {
    process.seteuid(0);
    process.setegid(0);
    process.setgroups(groups);
  }
}

function sharedLock(t, mode) {
  const folder = fs.mkdtempSync(join(tmpdir(), "pulltag-"));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  fs.chownSync(folder, 0, SHARED_GROUP);
  fs.chmodSync(folder, mode);
  return join(folder, "d.xml.lock");
}

for (const mode of [0o777, 0o775]) {
  test(`another user's stale lock in a folder of mode ${mode.toString(8)} is taken over and renewed`, AS_ROOT, (t) => {
    const lock = sharedLock(t, mode);
    const [dead, next] = [new LockFolder(lock), new LockFolder(lock)];
    asUser(61_001, () => dead.tryAcquire());
    age(lock);
    const isTaken = asUser(61_002, () => next.tryAcquire());
    age(lock);
    asUser(61_002, () => next.renew());
    assert.deepEqual([isTaken, statSync(lock).mtimeMs > 0, readdirSync(lock).length], [true, true, 1]);
  });
}

test("of two that take over another user's stale lock of version 0.1, the loser gets no error", AS_ROOT, (t) => {
  for (let step = 0, isReached = true; isReached; step++) {
    const lock = sharedLock(t, 0o777);
    mkdirSync(lock, 0o755);
    age(lock);
    const results = [];
    const acquire = () => results.push(new LockFolder(lock).tryAcquire());
    isReached = asUser(61_001, () => interrupted(t, step, acquire, acquire));
    assert.equal(results.filter(Boolean).length, 1, `step ${step}`);
  }
});

test("an edit without a lock is not overwritten, even if it keeps the file's size and time", async (t) => {
  const site = formSite(APPEND, { "d.xml": "<r>a</r>" });
  const path = join(site.root, "d.xml");
  utimesSync(path, 1, 1);
  const { access } = fs.promises;
  t.mock.method(fs.promises, "access", (...args) => {
    writeFileSync(path, "<r>b</r>");
    utimesSync(path, 1, 1);
    return access(...args);
  });
  assert.deepEqual([(await site.post({ v: "x" })).status, site.read()], [422, "<r>b</r>"]);
});
