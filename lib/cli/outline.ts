import type { Command } from "commander";
import { shellWord } from "../input/compression.ts";
import { Parser } from "../parse/parser.ts";
import { addReaderFlags, type ReaderFlags, readerOptionsOf, sourceOf } from "./flags.ts";
import { suggestSelection } from "./outline/suggestion.ts";
import { Branch, takeSurvey } from "./outline/survey.ts";
import { clearProgress, progressOf } from "./progress.ts";
import { print, visible } from "./terminal.ts";

type Line = [label: string, count: string, sample: string];

function linesOf(branch: Branch, indent: string): Line[] {
  const line = (label: string, { count, sample }: Branch): Line => [
    indent + label,
    count.toLocaleString("en"),
    sample.length > 48 ? `${sample.slice(0, 47).replace(/\p{Cs}$/u, "")}…` : sample,
  ];
  const attributes = [...branch.attributes.values()].map((attribute) => line(`@${attribute.name}`, attribute));
  return [
    ...attributes,
    ...[...branch.children.values()].flatMap((child) => [line(child.name, child), ...linesOf(child, `${indent}  `)]),
  ];
}

function treeOf(document: Branch): string {
  const lines = linesOf(document, "");
  const [labels, counts] = [0, 1].map((column) => Math.min(60, Math.max(...lines.map((line) => line[column].length))));
  return lines
    .map(([label, count, sample]) => `${`${label.padEnd(labels)}  ${count.padStart(counts)}  ${sample}`.trimEnd()}\n`)
    .join("");
}

/** The flags of this call again, since the file needs them to be read at all. */
function repeatedFlags(command: Command): string[] {
  return command.options
    .filter((option) => command.getOptionValueSource(option.attributeName()) === "cli")
    .flatMap((option) => [
      option.long as string,
      ...(option.required ? [String(command.opts()[option.attributeName()]).replace("Infinity", "none")] : []),
    ]);
}

async function outline(file: string, name: string | undefined, flags: ReaderFlags, command: Command): Promise<void> {
  const survey = { document: new Branch(""), isCut: false };
  const { document } = survey;
  try {
    await takeSurvey(new Parser(sourceOf(file), { ...readerOptionsOf(flags), onProgress: progressOf(false) }), survey);
  } finally {
    clearProgress();
    await print(visible(treeOf(document)) + (survey.isCut ? "… and more paths than are shown.\n" : ""));
  }
  if (document.children.size === 0) return;
  const { path, fields, leftOut } = suggestSelection(document, name);
  const words = [
    file,
    path,
    ...fields.flatMap((field) => ["-f", field]),
    ...(fields.length > 0 ? ["--format", "csv"] : []),
    ...repeatedFlags(command),
  ];
  const more = leftOut > 0 ? `, with ${fields.length} of its ${fields.length + leftOut} fields` : "";
  await print(
    visible(
      `\n${name ? "The" : "The likeliest"} record is ${path}. To take it${more}:\n  pulltag select ${words.map(shellWord).join(" ")}\n`,
    ),
  );
}

export function outlineCommand(program: Command): void {
  const command = program
    .command("outline")
    .summary("show the paths in a file")
    .description(
      "Shows the paths in a file, with counts and a sample value, and a command that takes its likeliest record.",
    )
    .argument("<FILE>", "a file, a URL, or - for standard input")
    .argument("[NAME]", "the element to take as the record, if the guess is wrong")
    .addHelpText("after", "\nExamples:\n  pulltag outline dump.xml.gz\n  unzip -p export.zip | pulltag outline -")
    .action(outline);
  addReaderFlags(command);
}
