import type { Branch } from "../branch.ts";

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

/** One line for each path, with its count and a sample value. */
export function treeOf(document: Branch): string {
  const lines = linesOf(document, "");
  const [labels, counts] = [0, 1].map((column) => Math.min(60, Math.max(...lines.map((line) => line[column].length))));
  return lines
    .map(([label, count, sample]) => `${`${label.padEnd(labels)}  ${count.padStart(counts)}  ${sample}`.trimEnd()}\n`)
    .join("");
}
