import { execFileSync } from "node:child_process";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";

export const about = "three fields as CSV from a packed file, starts included; RECORD and FIELDS as for `command`";
export const records = 130_000;

const cli = fileURLToPath(new URL("../../../dist/cli.cjs", import.meta.url));

/** For each file ending: how to pack the file $1 as $2, and how a shell would unpack $1. */
const FORMATS = {
  gz: ['gzip -1 <"$1" >"$2"', 'gzip -dc "$1"'],
  bz2: ['lbzip2 <"$1" >"$2"', 'lbzip2 -dc "$1"'],
  xz: ['xz -1 -T0 <"$1" >"$2"', 'xz -dc "$1"'],
  zst: ['zstd -q <"$1" >"$2"', 'zstd -dc "$1"'],
  zip: ['zip -1qj "$2" "$1"', 'unzip -p "$1"'],
  tgz: ['tar c -C "$3" "$4" | gzip -1 >"$2"', 'tar xzOf "$1"'],
  "7z": ['7z a -mx1 "$2" "$1"', '7z x -so "$1"'],
};

const shell = (script, ...args) => execFileSync("/bin/sh", ["-c", script, "sh", ...args], { stdio: "ignore" });

export function inputs(scratch, given) {
  return given().flatMap((file) =>
    Object.entries(FORMATS).map(([ending, [pack]]) => {
      const packed = `${scratch}/${basename(file)}.${ending}`;
      shell(pack, file, packed, dirname(file), basename(file));
      return packed;
    }),
  );
}

const fields = (process.env.FIELDS ?? "@name description year").split(" ").map((field) => `-f '${field}'`);
const select = (source) =>
  `"$2" "$3" select ${source} '${process.env.RECORD ?? "software"}' ${fields.join(" ")} --format csv`;

const running = (scriptFor) => async (file) => () => {
  const ending = file.split(".").at(-1);
  shell(scriptFor(ending), file, process.execPath, cli);
  return { peak: undefined };
};

export const contenders = {
  pulltag: running(() => select('"$1"')),
  "through a pipe": running((ending) => `${FORMATS[ending][1]} | ${select("-")}`),
  // 7z and zstd have no library, so they keep their programs.
  "with no programs": running((ending) => `${/7z|zst/.test(ending) ? "" : "PATH="} ${select('"$1"')}`),
};
