// Runs one of the command's bundles. Compiling a bundle takes 20 to 30 ms, so V8's bytecode is saved next to it, where
// it is as trustworthy as the bundle itself. Without a usable cache, or a writable folder, the bundle is compiled.
const fs: typeof import("node:fs") = require("node:fs");
const { join }: typeof import("node:path") = require("node:path");
const { Script }: typeof import("node:vm") = require("node:vm");

/** Returns the bytecode if the cache starts with this label. */
function readCache(path: string, label: Buffer): Buffer | undefined {
  try {
    const saved = fs.readFileSync(path);
    return label.compare(saved, 0, label.length) === 0 ? saved.subarray(label.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Other processes may be reading or writing the same cache, so it is replaced in one step. */
function writeCache(path: string, label: Buffer, script: import("node:vm").Script): void {
  const temporary = `${path}.${process.pid}`;
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(temporary, "wx", 0o644);
    fs.writeFileSync(descriptor, Buffer.concat([label, script.createCachedData()]));
    // V8 does not detect bytes that a power failure has left unwritten.
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
    fs.renameSync(temporary, path);
  } catch {
    if (descriptor !== undefined) fs.rmSync(temporary, { force: true });
  }
}

function runBundle(name: string): void {
  const filename = join(__dirname, name);
  if (process.versions.bun || process.versions.deno || process.env.NODE_DISABLE_COMPILE_CACHE) {
    require(filename);
    return;
  }
  const cache = `${filename}.cache`;
  // V8 checks its own version and flags, but of the source only the length.
  const label = Buffer.from(`${process.version} ${process.arch} ${fs.statSync(filename).mtimeMs}\n`);
  const cachedData = readCache(cache, label);
  const source = `(function (require, module, __filename) {${fs.readFileSync(filename, "latin1")}\n})`;
  const script = new Script(source, { filename, cachedData });
  // At the end, the bytecode includes each function that has run. Help and errors run too few of them.
  if ((!cachedData || script.cachedDataRejected) && !process.argv.some((word) => word === "--help" || word === "-h"))
    process.once("exit", (code) => code === 0 && writeCache(cache, label, script));
  // `import()` does not work in a cached script, so the build makes the bundles call this function instead.
  script.runInThisContext()(require, { importModule: (specifier: string) => import(specifier) }, filename);
}

export = runBundle;
