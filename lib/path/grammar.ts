import { matchAt, NAME_WITHOUT_COLON } from "../base/characters.ts";
import { XmlError } from "../base/errors.ts";
import { suggest } from "../base/nearest.ts";
import { memoize } from "../base/strings.ts";
import { type Expression, type NodeTest, type PathExpression, pathError, type Step } from "./syntax.ts";

const sticky = (source: string): RegExp => new RegExp(source, "uy");
const N = NAME_WITHOUT_COLON;
const SPACE = /\s*/y;
const LITERAL = /"[^"]*"|'[^']*'/y;
const NUMBER = /\d+(\.\d*)?|\.\d+/y;
const VARIABLE = sticky(`\\$${N}`);
const AXIS = sticky(`${N}(?=\\s*::)`);
const CALL = sticky(`${N}(?=\\s*\\()`);
const NODE_TYPE = /(node|text|comment|processing-instruction)(?=\s*\()/y;
const NAME_TEST = sticky(`(?:\\{([^}]*)\\}|(\\*|${N}):)?(\\*|${N})`);
const STEP_START = sticky(`[.@*{]|${N}`);
/** Binary operators, from lowest to highest precedence. */
const OPERATORS = [/or(?![\w.-])/y, /and(?![\w.-])/y, /!?=/y, /[<>]=?/y, /[-+]/y, /\*|(div|mod)(?![a-zA-Z_])/y];
const MAX_PARTS = 400;

const AXES = (
  "ancestor ancestor-or-self attribute child descendant descendant-or-self following following-sibling namespace " +
  "parent preceding preceding-sibling self"
).split(" ");

/** The XPath 1.0 functions, plus file() and line() for fields, with their minimum and maximum argument counts. */
const ARITIES: [min: number, max: number, names: string][] = [
  [0, 0, "last position true false file line"],
  [0, 1, "local-name namespace-uri name string string-length normalize-space number"],
  [1, 1, "count id boolean not lang sum floor ceiling round"],
  [2, 2, "starts-with contains substring-before substring-after"],
  [2, 3, "substring"],
  [3, 3, "translate"],
  [2, Infinity, "concat"],
];
const FUNCTIONS = new Map(ARITIES.flatMap(([min, max, names]) => names.split(" ").map((name) => [name, { min, max }])));

const anyNode = (axis: string, at: number): Step => ({ axis, test: { type: "node" }, predicates: [], at });

/** Parses XPath 1.0, plus the name tests `*:name` and `{uri}name`. Methods are named after the grammar rules. */
class Grammar {
  private at = 0;
  private parts = 0;

  constructor(private readonly source: string) {}

  whole(): Expression {
    const expression = this.expression();
    if (this.skipSpace() < this.source.length) throw this.unexpected("the end of the path");
    return expression;
  }

  private skipSpace(): number {
    this.at += (matchAt(SPACE, this.source, this.at) as string).length;
    return this.at;
  }

  private lookingAt(pattern: RegExp): boolean {
    return matchAt(pattern, this.source, this.skipSpace()) !== undefined;
  }

  private take(wanted: RegExp | string): string | undefined {
    const at = this.skipSpace();
    const isThere = typeof wanted === "string" && this.source.startsWith(wanted, at);
    const found = typeof wanted === "string" ? (isThere ? wanted : undefined) : matchAt(wanted, this.source, at);
    this.at += found?.length ?? 0;
    return found;
  }

  private expect(wanted: string): void {
    if (!this.take(wanted)) throw this.unexpected(`"${wanted}"`);
  }

  private unexpected(wanted: string): XmlError {
    const found = this.source[this.at];
    const isOpenQuote = (found === "'" || found === '"') && !this.lookingAt(LITERAL);
    const reason = `Expected ${wanted}, but ${found === undefined ? "the path ends" : `found "${found}"`}.`;
    return pathError(this.source, this.at, isOpenQuote ? "This quote is never closed." : reason);
  }

  private expression(level = 0): Expression {
    if (level === OPERATORS.length) return this.unary();
    let left = this.expression(level + 1);
    for (;;) {
      const at = this.skipSpace();
      const operator = this.take(OPERATORS[level]);
      if (operator === undefined) return left;
      left = { type: "binary", operator, left, right: this.expression(level + 1), at };
    }
  }

  private unary(): Expression {
    const at = this.count();
    if (this.take("-")) {
      return { type: "binary", operator: "*", left: { type: "literal", value: -1, at }, right: this.unary(), at };
    }
    let left = this.path();
    while (this.take("|")) left = { type: "binary", operator: "|", left, right: this.path(), at: this.count() };
    return left;
  }

  /** Limits the size of the syntax tree, and with it the depth of every recursion over the tree. */
  private count(): number {
    if (++this.parts > MAX_PARTS)
      throw pathError(this.source, this.at, `The path has more than ${MAX_PARTS} parts. Simplify it.`);
    return this.skipSpace();
  }

  private path(): Expression {
    const at = this.skipSpace();
    const primary = this.primary();
    const path: PathExpression = { type: "path", start: primary ?? "context", filters: [], steps: [], at };
    if (primary) path.filters = this.predicates();
    else if (this.source[at] !== "/") path.steps.push(this.step());
    else {
      path.start = "root";
      if (this.source[at + 1] !== "/" && this.take("/") && this.lookingAt(STEP_START)) path.steps.push(this.step());
    }
    for (let slash = this.take(/\/\/?/y); slash; slash = this.take(/\/\/?/y)) {
      if (slash === "//") path.steps.push(anyNode("descendant-or-self", this.at - 2));
      path.steps.push(this.step());
    }
    return primary && path.filters.length + path.steps.length === 0 ? primary : path;
  }

  private primary(): Expression | undefined {
    const { at } = this;
    const literal = this.take(LITERAL) ?? this.take(NUMBER);
    if (literal) return { type: "literal", value: /^["']/.test(literal) ? literal.slice(1, -1) : Number(literal), at };
    const variable = this.take(VARIABLE);
    if (variable) return { type: "variable", name: variable.slice(1), at };
    if (this.take("(")) {
      const inner = this.expression();
      this.expect(")");
      return inner;
    }
    const name = this.lookingAt(NODE_TYPE) ? undefined : this.take(CALL);
    return name === undefined ? undefined : this.call(name, at);
  }

  private call(name: string, at: number): Expression {
    const arity = FUNCTIONS.get(name);
    if (!arity)
      throw pathError(this.source, at, `XPath 1.0 has no function "${name}". ${suggest(name, FUNCTIONS.keys())}`);
    const args: Expression[] = [];
    this.expect("(");
    if (!this.take(")")) {
      do args.push(this.expression());
      while (this.take(","));
      this.expect(")");
    }
    if (args.length < arity.min || args.length > arity.max) {
      throw pathError(
        this.source,
        at,
        `${name}() does not take ${args.length} argument${args.length === 1 ? "" : "s"}.`,
      );
    }
    const texts = args.flatMap((arg) => (arg.type === "literal" && typeof arg.value === "string" ? [arg.value] : []));
    // A string that contains both kinds of quote can only be written with concat().
    if (name === "concat" && texts.length === args.length) return { type: "literal", value: texts.join(""), at };
    return { type: "call", name, args, at };
  }

  private step(): Step {
    const at = this.skipSpace();
    if (this.take("..")) return anyNode("parent", at);
    if (this.take(".")) return anyNode("self", at);
    const named = this.take(AXIS);
    if (named && !AXES.includes(named))
      throw pathError(this.source, at, `Unknown axis "${named}". ${suggest(named, AXES)}`);
    if (named) this.expect("::");
    const axis = named ?? (this.take("@") ? "attribute" : "child");
    return { axis, test: this.nodeTest(), predicates: this.predicates(), at };
  }

  private nodeTest(): NodeTest {
    const type = this.take(NODE_TYPE) as Exclude<NodeTest["type"], "name"> | undefined;
    if (type) {
      this.expect("(");
      const target = type === "processing-instruction" ? this.take(LITERAL)?.slice(1, -1) : undefined;
      this.expect(")");
      return { type, target };
    }
    NAME_TEST.lastIndex = this.at;
    const found = NAME_TEST.exec(this.source);
    if (!found) throw this.unexpected("a name");
    this.at = NAME_TEST.lastIndex;
    const [written, uri, prefix = written === "*" ? "*" : "", localName] = found;
    return { type: "name", prefix, uri, localName };
  }

  private predicates(): Expression[] {
    const predicates: Expression[] = [];
    while (this.take("[")) {
      predicates.push(this.expression());
      this.expect("]");
    }
    return predicates;
  }
}

const parse = memoize(500, (source) => new Grammar(source).whole());

export function parseXPath(source: string): Expression {
  if (typeof source !== "string") throw new XmlError("BAD_CALL", 'A path must be a string, such as "book".');
  return parse(source);
}
