// npm run bench -- [--suite NAME,…] [--rounds N] [--only NAME,…] [--peer COMMAND] [--json FILE] [FILE…]
// Every run is a process of its own, and the contenders take turns within each round, in alternating order.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { writeCatalogue } from "./inputs.mjs";

const options = {
  suite: { type: "string", default: "pass,print" },
  rounds: { type: "string", default: "5" },
  only: { type: "string" },
  peer: { type: "string" },
  json: { type: "string" },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

function runModule(suite, name, input) {
  const child = spawnSync(process.execPath, [here("one.mjs"), suite, name, input], { encoding: "utf8" });
  if (child.status !== 0) throw new Error(`${name} failed on ${input}:\n${child.stderr}`);
  return JSON.parse(child.stdout);
}

/** A native tool is timed from outside, its start included. */
function runCommand([command, ...args]) {
  const start = performance.now();
  const child = spawnSync(command, args, { stdio: "ignore" });
  if (child.status !== 0) throw new Error(`${command} ended with ${child.status}`);
  return { ms: performance.now() - start };
}

function runnersOf(name, suite) {
  const modules = Object.keys(suite.contenders).map((key) => [key, (input) => runModule(name, key, input)]);
  const commands = Object.entries(suite.commands ?? {})
    .filter(([, command]) => !spawnSync(command("")[0], ["--version"], { stdio: "ignore" }).error)
    .map(([key, command]) => [key, (input) => runCommand(command(input))]);
  const isWanted = ([key], at) => at === 0 || (values.only?.split(",").includes(key) ?? true);
  const peer = values.peer ? [["peer", (input) => runCommand([...values.peer.split(" "), input])]] : [];
  return [...[...modules, ...commands].filter(isWanted), ...peer];
}

const tables = [];

/** Prints a table, and returns each contender's time divided by that of the first. */
function measure(suite, runners, input) {
  const runs = runners.map(() => []);
  for (let round = 0; round < Number(values.rounds); round++) {
    const turns = [...runners.entries()];
    for (const [at, [, run]] of round % 2 ? turns.reverse() : turns) runs[at].push(run(input));
  }
  const size = statSync(input, { throwIfNoEntry: false })?.size;
  const ratios = runs.map((own) => median(own.map(({ ms }, round) => ms / runs[0][round].ms)));
  const rows = runners.map(([name], at) => {
    const middle = (key) =>
      key in runs[at][0] ? Number(median(runs[at].map((run) => run[key])).toFixed(1)) : undefined;
    const { result, requests } = runs[at][0];
    const row = {
      ms: middle("ms"),
      "MB/s": size && !requests ? Math.round(size / 1000 / middle("ms")) : undefined,
      "requests/s": requests && Math.round((requests * 1000) / middle("ms")),
      "time ÷ first": Number(ratios[at].toFixed(2)),
      "peak MB": middle("peak"),
      "first byte ms": middle("firstByte"),
      "longest stall ms": middle("stall"),
      result: at > 0 && result !== undefined && result === runs[0][0].result ? "same" : result,
    };
    return [name, Object.fromEntries(Object.entries(row).filter(([, value]) => value !== undefined))];
  });
  console.log(`\n${basename(input)}${size ? `, ${(size / 1e6).toFixed(1)} MB` : ""}`);
  console.table(Object.fromEntries(rows));
  tables.push({ suite, input: basename(input), size, rows: Object.fromEntries(rows) });
  return ratios;
}

const known = readdirSync(here("suites")).map((file) => basename(file, ".mjs"));
const scratch = mkdtempSync(join(tmpdir(), "pulltag-bench-"));
try {
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, medians of ${values.rounds} rounds`);
  const files = positionals.map((file) => resolve(process.env.INIT_CWD ?? ".", file));
  for (const name of values.suite === "all" ? known : values.suite.split(",")) {
    if (!known.includes(name)) throw new Error(`There is no suite "${name}". Choose from: ${known.join(", ")}.`);
    const suite = await import(`./suites/${name}.mjs`);
    const given = () =>
      files.length > 0
        ? files
        : [writeCatalogue(scratch, suite.records ?? 50_000), ...(suite.generated?.(scratch) ?? [])];
    const inputs = suite.inputs ? suite.inputs(scratch, given) : given();
    const runners = runnersOf(name, suite);
    console.log(`\n== ${name}: ${suite.about}`);
    const ratios = inputs.map((input) => measure(name, runners, input));
    if (inputs.length < 2 || suite.inputs) continue;
    const mean = (at) => Math.exp(ratios.reduce((sum, row) => sum + Math.log(row[at]), 0) / ratios.length);
    console.log(
      `\nGeometric mean of time ÷ first: ${runners.map(([key], at) => `${key} ${mean(at).toFixed(2)}`).join(", ")}`,
    );
  }
  if (values.json) writeFileSync(resolve(process.env.INIT_CWD ?? ".", values.json), JSON.stringify(tables, null, 2));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
