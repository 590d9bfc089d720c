import { matchAt } from "../../base/characters.ts";

const EXPRESSION = /\$\{(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^"'}])*\}/sy;

/** The whole `${…}` that starts at `at`, or `undefined` if it is never closed. */
export function expressionAt(text: string, at: number): string | undefined {
  return matchAt(EXPRESSION, text, at);
}

export interface Split {
  /** One more than there are sources. */
  literals: string[];
  sources: { source: string; at: number }[];
}

/** Splits a string into literal text and expressions. `\${` is a literal `${`. */
export function splitExpressions(text: string, unclosed: (at: number) => Error): Split {
  const split: Split = { literals: [""], sources: [] };
  const opener = /\\?\$\{/g;
  let from = 0;
  for (let found = opener.exec(text); found; found = opener.exec(text)) {
    const isEscaped = found[0].length === 3;
    const whole = isEscaped ? found[0] : expressionAt(text, found.index);
    if (whole === undefined) throw unclosed(found.index);
    split.literals[split.sources.length] += text.slice(from, found.index) + (isEscaped ? "${" : "");
    if (!isEscaped) split.literals[split.sources.push({ source: whole.slice(2, -1), at: found.index + 2 })] = "";
    from = opener.lastIndex = found.index + whole.length;
  }
  split.literals[split.sources.length] += text.slice(from);
  return split;
}
