import type { Child } from "./element.ts";

/** @internal A node that `content` omits (a comment or processing instruction) or merges into text (CDATA). */
export class Markup {
  constructor(
    readonly type: "cdata" | "comment" | "processing-instruction",
    readonly name: string,
    readonly value: string,
  ) {}
}

/** @internal Converts CDATA sections to text, and joins adjacent text nodes. */
export function mergeText(nodes: readonly Child[], dropOthers: boolean): Child[] {
  const merged: Child[] = [];
  for (const node of nodes) {
    const next = node instanceof Markup && node.type === "cdata" ? node.value : node;
    if (next === "" || (dropOthers && next instanceof Markup)) continue;
    if (typeof next === "string" && typeof merged.at(-1) === "string") merged[merged.length - 1] += next;
    else merged.push(next);
  }
  return merged;
}
