// Tracks JavaScript's lexical grammar (ECMA-262, §12). Where only a parser could tell what a character starts, as with
// "/" after "}", both interpretations are tracked. One that leads to a syntax error is dropped.
import { matchAt } from "../../base/characters.ts";

/**
 * The possible lexer states. Each consists of the open token (`""` for none), a space, and the braces opened since the
 * outermost template literal began: `$` for a substitution and `{` for any other. The list is sorted, so that equal
 * lists have the same JSON.
 */
export type LexerStates = readonly string[];

export const IN_CODE: LexerStates = [" "];

const ANYWHERE = "?";
export const UNKNOWN: LexerStates = [ANYWHERE];

/** Limits the work on a script with very many ambiguous tokens. */
const MAX_FORKS = 2000;

interface Lexer {
  at: number;
  open: string;
  braces: string;
  /** What a "/" would start. */
  slash: "pattern" | "division" | "either";
  /** For each "(" that is open in this text, `s` if a statement follows its ")", and `e` if not. */
  parentheses: string;
  previous: string;
}

/** For each token that can be open, the text that does not end it. */
const CONTENT: Record<string, RegExp> = {
  "'": /(?:[^'\\\r\n]+|\\\r\n|\\.)*/sy,
  '"': /(?:[^"\\\r\n]+|\\\r\n|\\.)*/sy,
  "`": /(?:[^`\\$]+|\\.|\$(?!\{))*/sy,
  "/": /(?:[^/[\\\r\n]+|\\.)*/y,
  "[": /(?:[^\]\\\r\n]+|\\.)*/y,
  "//": /.*/y,
  "/*": /.*?(?=\*\/|$)/sy,
};
const TOKEN = /\s+|\/[/*]|<!--|-->|\+\+|--|\.\.\.|&(?:#\w+|quot|apos|grave);|[\p{ID_Continue}$#]+|./suy;
const BEFORE_EXPRESSION =
  /^(break|case|continue|debugger|default|delete|do|else|extends|in|instanceof|new|return|throw|typeof|void)$/;
const BEFORE_EITHER = /^(\}|\+\+|--|await|of|yield)$/;

export function unionOfStates(one: LexerStates, other: LexerStates): LexerStates {
  const all = new Set([...one, ...other]);
  return all.has(ANYWHERE) ? UNKNOWN : [...all].sort();
}

/** `"quoted"` is inside a string, a template, a regular expression or a comment. */
export function placeInScript(lexerStates: LexerStates): "code" | "quoted" | "uncertain" {
  if (lexerStates.includes(ANYWHERE)) return "uncertain";
  const inCode = lexerStates.filter((state) => state.startsWith(" ")).length;
  return inCode === lexerStates.length ? "code" : inCode === 0 ? "quoted" : "uncertain";
}

/** Reads to the end of the open token. Returns `false` on a line break inside a token that must not span lines. */
function readContent(lexer: Lexer, code: string): boolean {
  const { open } = lexer;
  lexer.at += (matchAt(CONTENT[open], code, lexer.at) as string).length;
  const end = code[lexer.at];
  if (end === undefined) return true;
  lexer.at += open === "/*" || end === "$" ? 2 : 1;
  // A backslash at the end of the text escapes whatever is printed next.
  lexer.open = end === "\\" && lexer.at === code.length ? ANYWHERE : end === "[" ? "[" : end === "]" ? "/" : "";
  if (open === "//" || open === "/*") return true;
  if (end === "$") lexer.braces += "$";
  lexer.slash = end === "$" ? "pattern" : "division";
  lexer.previous = "";
  return end !== "\n" && end !== "\r";
}

function slashAfter(token: string, { previous, parentheses }: Lexer): Lexer["slash"] {
  if (token === ")") return parentheses === "" ? "either" : parentheses.endsWith("s") ? "pattern" : "division";
  const isWord = /^[\p{ID_Continue}$#]/u.test(token);
  if (token === "]" || token === "." || (isWord && previous === ".")) return "division";
  if (BEFORE_EITHER.test(token) || previous === "break" || previous === "continue") return "either";
  return isWord && !BEFORE_EXPRESSION.test(token) ? "division" : "pattern";
}

/** Reads one token of code. If the token is ambiguous, returns a second lexer for the other interpretation. */
function readToken(lexer: Lexer, code: string): Lexer | undefined {
  const token = matchAt(TOKEN, code, lexer.at) as string;
  lexer.at += token.length;
  if (/^\s/.test(token)) return undefined;
  const isPattern = token === "/" && lexer.slash === "pattern";
  if (isPattern || /^(["'`]|\/[/*])$/.test(token)) lexer.open = token;
  // Character references are decoded in a script inside <svg>, but not in other scripts.
  else if (/^&./.test(token)) lexer.open = ANYWHERE;
  else if (token === "}" && lexer.braces.endsWith("$")) lexer.open = "`";
  if (token === "{" && lexer.braces !== "") lexer.braces += "{";
  if (token === "}") lexer.braces = lexer.braces.slice(0, -1);
  if (lexer.open !== "") return undefined;
  const other = token === "<!--" || token === "-->" ? "//" : token === "/" && lexer.slash === "either" ? "/" : "";
  const fork = other === "" ? undefined : { ...lexer, open: other };
  lexer.slash = slashAfter(token, lexer);
  if (token === "(") lexer.parentheses += /^(if|while|for|with)$/.test(lexer.previous) ? "s" : "e";
  if (token === ")") lexer.parentheses = lexer.parentheses.slice(0, -1);
  if (lexer.previous === "." && token !== ".") lexer.previous = "";
  else if (lexer.previous !== "for" || token !== "await") lexer.previous = token;
  return fork;
}

function follow(lexerStates: LexerStates, code: string, toleratesErrors: boolean): LexerStates {
  const lexers = lexerStates.map((state): Lexer => {
    const [open, braces] = state.split(" ");
    return { at: 0, open, braces, slash: "either", parentheses: "", previous: "" };
  });
  const forks = new Set<string>();
  const ends: string[] = [];
  for (const lexer of lexers) {
    let isValid = true;
    while (isValid && lexer.at < code.length && lexer.open !== ANYWHERE) {
      if (lexer.open !== "") {
        isValid = readContent(lexer, code) || toleratesErrors;
        continue;
      }
      const fork = readToken(lexer, code);
      if (fork === undefined) continue;
      // If another lexer has reached this position in the same state, it continues for both.
      isValid = forks.size < forks.add(JSON.stringify([lexer, fork])).size;
      if (isValid) lexers.push(fork);
    }
    if (lexer.open === ANYWHERE || forks.size > MAX_FORKS) return UNKNOWN;
    if (isValid) ends.push(`${lexer.open} ${lexer.braces}`);
  }
  return unionOfStates(ends, []);
}

/** The states that a script may be in after more of its code. */
export function lexerStatesAfter(lexerStates: LexerStates, code: string): LexerStates {
  if (lexerStates.includes(ANYWHERE)) return UNKNOWN;
  const valid = follow(lexerStates, code, false);
  // Text that is not valid JavaScript in any interpretation never runs. It may be a template, in which quotes still
  // matter.
  return valid.length > 0 ? valid : follow(lexerStates, code, true);
}
