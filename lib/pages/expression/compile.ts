import jsep from "jsep";
import { messageOf, type Place, XmlError } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { after, all, attempt, isPromise } from "../../base/maybe-promise.ts";
import { bindPath } from "../../path/bind.ts";
import { toText } from "../../render/escape.ts";
import { Raw } from "../../render/fragment.ts";
import { joinKeepingMarkup } from "../../render/kept-markup.ts";
import type { PageState } from "../../render/page.ts";
import { plainValue, toBoolean } from "../../tags/coercion.ts";
import type { PageHost } from "../../tags/host.ts";
import { XmlTool } from "../../tools/xml-tool.ts";
import { XmlElement } from "../../tree/element.ts";
import { splitExpressions } from "../syntax/expressions.ts";
import { memberOf, methodOf } from "./members.ts";
import { BINARY, UNARY, withSymbols } from "./operators.ts";
import { checkedName } from "./tracing.ts";

/** Returns a value, or a promise of one. */
export type Evaluate = (page: PageState) => unknown;

/** What expressions need from an engine, in addition to what tags need. */
export interface ExpressionHost extends PageHost {
  /** Whether a name that is not a page variable is `param`, `paramValues` or `header`. */
  isRequestData(name: string): boolean;
  /**
   * If the error comes from a tool (identified by key or by value) that has `catchExceptions`, logs it and returns
   * `true`.
   */
  catchesExceptions(error: XmlError, tool: unknown, key: string | undefined): boolean;
  /** Returns the object that represents an element in expressions. */
  navigate(element: XmlElement): object;
}

const hostOf = (page: PageState): ExpressionHost => page.host as ExpressionHost;

/** A jsep syntax node, as one type that covers all node kinds. */
interface Syntax {
  type: string;
  name: string;
  value: unknown;
  operator: string;
  computed: boolean;
  left: Syntax;
  right: Syntax;
  argument: Syntax;
  test: Syntax;
  consequent: Syntax;
  alternate: Syntax;
  object: Syntax;
  property: Syntax;
  callee: Syntax;
  arguments: Syntax[];
  elements: Syntax[];
}

const TAKES_PATH = new Set(["find", "get"]);
const OPENS_FILE = new Set(["read", "fetch"]);

function lookup(page: PageState, name: string): unknown {
  const value = page.variables.get(name);
  return value !== undefined || page.variables.has(name) ? value : hostOf(page).lookup(name);
}

/** Like `lookup`, for a name whose value flows into the result. */
function tracedLookup(page: PageState, name: string): unknown {
  const host = hostOf(page);
  const value = lookup(page, name);
  if (page.variables.has(name)) host.tracer.readVariable(name, value);
  else if (host.isRequestData(name)) host.tracer.readRequest();
  return value;
}

/** Unwraps markup that `c:set` has captured, so that members and methods see a string. */
const unwrapped = (value: unknown): unknown => (value instanceof Raw && value.onlyAsText ? value.toString() : value);

const navigable = (page: PageState, value: unknown): unknown =>
  value instanceof XmlElement ? hostOf(page).navigate(value) : unwrapped(value);

/** Joins literal text and values. In a path, a value is bound, so that it cannot change the query. */
export function joining(literals: string[], parts: Evaluate[], isPath: boolean): Evaluate {
  return (page) =>
    after(all(parts.map((part) => part(page))), (values) =>
      isPath
        ? bindPath(
            literals,
            values.map((value) => toText(plainValue(value))),
          )
        : joinKeepingMarkup(literals, values),
    );
}

class Compiler {
  /** Whether the value being compiled may become part of the result. A condition or a key does not. */
  private flows = true;

  constructor(
    private readonly source: string,
    private readonly placeAt: (at: number) => Place,
    private readonly names: Set<string>,
  ) {}

  whole(): Evaluate {
    let tree: Syntax;
    try {
      tree = jsep(withSymbols(this.source)) as unknown as Syntax;
    } catch (error) {
      const { description = messageOf(error), index = 0 } = error as { description?: string; index?: number };
      const hasPrefixedName = /\.[\w-]+:$/.test(this.source.slice(0, index + 1));
      throw this.refuse(
        hasPrefixedName ? `${description.trim()}. Write a prefixed name as item['dc:date']` : description,
        index,
      );
    }
    const evaluate = this.compile(tree);
    const fail = (error: unknown): never => {
      throw this.failure(error);
    };
    return (page) => {
      try {
        const value = evaluate(page);
        return isPromise(value) ? Promise.resolve(value).catch(fail) : value;
      } catch (error) {
        return fail(error);
      }
    };
  }

  private withoutFlow<T>(compile: () => T): T {
    return this.withFlow(false, compile);
  }

  private withFlow<T>(flows: boolean, compile: () => T): T {
    const outer = this.flows;
    this.flows = flows;
    const compiled = compile();
    this.flows = outer;
    return compiled;
  }

  private refuse(problem: string, at = 0): XmlError {
    return new XmlError(
      "EXPRESSION",
      `\${${brief(this.source)}} cannot be parsed: ${problem.trim()}.`,
      this.placeAt(at),
    );
  }

  private failure(error: unknown): XmlError {
    return new XmlError("EXPRESSION", `\${${brief(this.source)}} failed: ${messageOf(error)}`, this.placeAt(0), error);
  }

  private compile(node: Syntax): Evaluate {
    switch (node?.type) {
      case "Literal":
        return () => node.value;
      case "Identifier":
      case "MemberExpression":
      case "CallExpression":
        return this.guardedChain(node);
      case "ArrayExpression": {
        const items = node.elements.map((item) => this.compile(item));
        return (page) => all(items.map((item) => item(page)));
      }
      case "UnaryExpression": {
        const [operate, argument] = [UNARY[node.operator], this.withoutFlow(() => this.compile(node.argument))];
        if (!operate) throw this.refuse(`there is no operator "${node.operator}" before a value`);
        return (page) => after(argument(page), operate);
      }
      case "ConditionalExpression": {
        const test = this.withoutFlow(() => this.compile(node.test));
        const [yes, no] = [this.compile(node.consequent), this.compile(node.alternate)];
        return (page) => after(test(page), (value) => (toBoolean(value) ? yes(page) : no(page)));
      }
      case "BinaryExpression":
        return this.withoutFlow(() => this.binary(node));
      default:
        throw this.refuse("it must be one expression, with an operator between any two values");
    }
  }

  private binary({ operator, left, right }: Syntax): Evaluate {
    const [a, b] = [this.compile(left), this.compile(right)];
    if (operator === "&&" || operator === "||") {
      const decisive = operator === "||";
      return (page) =>
        after(a(page), (value) => (toBoolean(value) === decisive ? decisive : after(b(page), toBoolean)));
    }
    const operate = BINARY[operator];
    if (!operate) throw this.refuse(`there is no operator "${operator}"`, this.source.indexOf(operator));
    return (page) => after(a(page), (first) => after(b(page), (second) => operate(first, second)));
  }

  /** A chain of members and calls. If it starts at a tool with `catchExceptions`, an error in it evaluates to null. */
  private guardedChain(node: Syntax): Evaluate {
    const evaluate = this.chain(node);
    let root = node;
    while (root.object ?? root.callee) root = root.object ?? root.callee;
    const { name } = root;
    if (root.type !== "Identifier") return evaluate;
    return (page) =>
      attempt(
        () => evaluate(page),
        (error) => {
          const key = page.variables.has(name) ? undefined : name;
          if (hostOf(page).catchesExceptions(this.failure(error), page.variables.get(name), key)) return null;
          throw error;
        },
      );
  }

  private chain(node: Syntax): Evaluate {
    if (node.type === "CallExpression") return this.call(node);
    if (node.type === "Identifier") {
      const { name } = node;
      this.names.add(name);
      const find = this.flows ? tracedLookup : lookup;
      return (page) => {
        const value = find(page, name);
        return typeof value === "function" ? null : value;
      };
    }
    if (node.type !== "MemberExpression") return this.compile(node);
    return this.onMember(node, (_, target, key) => memberOf(target, key));
  }

  /** A member of null evaluates to null. */
  private onMember(
    { object, property, computed }: Syntax,
    use: (page: PageState, target: unknown, key: unknown) => unknown,
  ): Evaluate {
    const target = this.chain(object);
    const key = computed ? this.withoutFlow(() => this.compile(property)) : undefined;
    return (page) =>
      after(target(page), (value) => {
        if (value === null || value === undefined) return null;
        if (!key) return use(page, navigable(page, value), property.name);
        return after(key(page), (name) =>
          name === null || name === undefined ? null : use(page, navigable(page, value), plainValue(name)),
        );
      });
  }

  private call({ callee, arguments: given }: Syntax): Evaluate {
    const isPath = callee.type === "MemberExpression" && !callee.computed && TAKES_PATH.has(callee.property.name);
    const isKey = isPath && callee.property.name === "get";
    const mayOpenFile = callee.type === "MemberExpression" && (callee.computed || OPENS_FILE.has(callee.property.name));
    const args = given.map((arg, at) => {
      // A file is opened even where its content only decides a test.
      if (mayOpenFile && at === 0) return this.withFlow(true, () => this.compile(arg));
      if (isPath && typeof arg.value === "string") return this.withoutFlow(() => this.path(arg.value as string));
      return isKey ? this.withoutFlow(() => this.compile(arg)) : this.compile(arg);
    });
    const start = this.flows && callee.property?.name === "concat" ? callee.object.value : undefined;
    const invoke = (page: PageState, method: unknown, target: unknown, name: unknown): unknown => {
      if (typeof start === "string") hostOf(page).tracer.readAuthorsStart(start);
      if (typeof method !== "function") throw new Error(`there is no method or function "${brief(String(name))}".`);
      const opensFile = target instanceof XmlTool && OPENS_FILE.has(String(name)) && args.length > 0;
      const values = args.map((arg, at) => (opensFile && at === 0 ? checkedName(page, arg) : arg(page)));
      return after(all(values), (settled) => method.apply(target, settled.map(unwrapped)));
    };
    if (callee.type === "Identifier")
      return (page) => invoke(page, page.variables.get(callee.name), undefined, callee.name);
    if (callee.type !== "MemberExpression") throw this.refuse("only a method or a named function can be called");
    return this.onMember(callee, (page, target, key) => invoke(page, methodOf(target, String(key)), target, key));
  }

  /** A string that is passed as a path may contain expressions of its own. */
  private path(text: string): Evaluate {
    const { literals, sources } = splitExpressions(text, () => this.refuse('a "${" in its path is never closed'));
    if (sources.length === 0) return () => text;
    return joining(
      literals,
      sources.map(({ source }) => {
        const inner = new Compiler(source, () => this.placeAt(0), this.names);
        return inner.withoutFlow(() => inner.whole());
      }),
      true,
    );
  }
}

/** Compiles the source between `${` and `}`, and adds the names that it looks up to `names`. */
export function compileExpression(source: string, placeAt: (at: number) => Place, names: Set<string>): Evaluate {
  return new Compiler(source, placeAt, names).whole();
}
