import { Kind } from "../parse/kind.ts";
import { Parser } from "../parse/parser.ts";
import { type Token, token } from "../parse/token.ts";
import type { Child, XmlElement } from "./element.ts";

const KINDS = { cdata: Kind.CData, comment: Kind.Comment, "processing-instruction": Kind.Instruction };

export function startToken(name: string, attributes: Readonly<Record<string, string>>): Token {
  const list = Object.entries(attributes).map(([key, value]) => ({ name: key, value, start: 0 }));
  return token(Kind.Element, 0, name, "", list);
}

function* tokensOf(nodes: readonly Child[]): Generator<Token, undefined> {
  const stack: (Child | Token)[] = nodes.toReversed();
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (typeof next === "string") yield token(Kind.Text, 0, "", next);
    else if ("kind" in next) yield next;
    else if ("type" in next) yield token(KINDS[next.type], 0, next.name, next.value);
    else {
      yield { ...startToken(next.name, next.attributes), isEmpty: next.isEmptyTag };
      if (!next.isEmptyTag) stack.push(token(Kind.EndElement, 0, next.name));
      for (let at = next.nodes.length - 1; at >= 0; at--) stack.push(next.nodes[at]);
    }
  }
}

const NO_LIMITS = { depth: Infinity, attributes: Infinity, token: Infinity };

/** A parser that produces the nodes inside an element, or others in its scope, again. They already passed every check when first parsed. */
export function replay(element: XmlElement, nodes: readonly Child[] = element.nodes): Parser {
  const options = { mode: "lenient", xmlns: element.tree.xmlns, limits: NO_LIMITS } as const;
  return new Parser({ xmlString: "" }, options, { scope: element.scope, tokens: tokensOf(nodes) });
}
