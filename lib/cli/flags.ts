import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_LIMITS, type Limits } from "../base/limits.ts";
import { capitalize } from "../base/strings.ts";
import type { Chunks } from "../input/chunks.ts";
import { encodingOf } from "../input/encodings.ts";
import { MODES, type ReaderOptions } from "../input/options.ts";
import { openSource } from "../input/source.ts";
import { StreamChunks } from "../input/stream-chunks.ts";
import { limitFlag } from "./flag-names.ts";
import { advise, warn } from "./terminal.ts";

export type Pairs = Record<string, string>;

export interface ReaderFlags {
  mode: ReaderOptions["mode"];
  member?: string;
  encoding?: string;
  ignoreDtd?: boolean;
  baseUrl?: string;
  xmlns: boolean;
  fastPath: boolean;
  ns?: Pairs;
  var?: Pairs;
}

const MODE_HELP =
  "how to handle malformed input: strict rejects it, normal warns about unambiguous errors, lenient repairs it, html parses HTML";

const LIMIT_HELP: Record<keyof Limits, string> = {
  depth: "maximum nesting depth of elements",
  attributes: "maximum attributes on one element",
  token: "maximum characters in one text, value, name or comment",
  record: "maximum characters in one element kept in memory",
  entityGrowth: "maximum entity expansion, as a multiple of the input size",
  bytes: "maximum input size after decompression",
};

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  };
}

/** Collects a repeatable NAME=VALUE flag. */
export function pair(text: string, earlier: Pairs = {}): Pairs {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("It must have the form NAME=VALUE.");
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

function encoding(label: string): string {
  if (encodingOf(label) === undefined)
    throw new InvalidArgumentError("Try utf-8, utf-16, windows-1252, iso-8859-1, shift_jis or gbk.");
  return label;
}

export function addReaderFlags(command: Command, { mode = "normal", paths = false } = {}): Command {
  command
    .optionsGroup("Input options:")
    .addOption(new Option("--mode <mode>", MODE_HELP).choices(MODES).default(mode))
    .option("--member <glob>", "which files to read in an archive or folder, such as '*.xml'")
    .option("--encoding <name>", "override the detected encoding", encoding)
    .option("--ignore-dtd", "do not read the external DTD")
    .option("--base-url <folder>", "the location against which a relative DTD is resolved")
    .option("--no-xmlns", "do not process namespaces")
    .option("--no-fast-path", "use only the JavaScript parser (slower, same results)");
  if (paths) {
    command
      .option("--ns <prefix=URI>", "bind a namespace prefix for use in paths (repeatable)", pair)
      .option("--var <name=value>", "set the value of $name in paths (repeatable)", pair);
  }
  command.optionsGroup('Safety limits (a number, or "none" for no limit):');
  for (const [name, value] of Object.entries(DEFAULT_LIMITS)) {
    const flag = `${limitFlag(name)} <n>`;
    const parse = (text: string): number => (text === "none" ? Infinity : wholeNumber(0)(text));
    command.option(
      flag,
      `${LIMIT_HELP[name as keyof Limits]} (default: ${value === Infinity ? "none" : value})`,
      parse,
    );
  }
  return command;
}

export function readerOptionsOf(flags: ReaderFlags): ReaderOptions {
  const limits = Object.keys(DEFAULT_LIMITS).map((name) => [
    name,
    (flags as unknown as Pairs)[`limit${capitalize(name)}`],
  ]);
  return {
    mode: flags.mode === "normal" ? undefined : flags.mode,
    member: flags.member,
    onAdvice: advise,
    encoding: flags.encoding,
    ignoreDTD: flags.ignoreDtd,
    baseUrl: flags.baseUrl,
    xmlns: flags.xmlns ? undefined : false,
    fastPath: flags.fastPath,
    namespaces: flags.ns,
    variables: flags.var,
    limits: Object.fromEntries(limits),
    onWarning: warn,
  };
}

/** `-` is standard input. */
export function sourceOf(file: string): Chunks {
  if (file !== "-") return openSource(file);
  const chunks = new StreamChunks(process.stdin);
  chunks.name = "standard input";
  return chunks;
}
