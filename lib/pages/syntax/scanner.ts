import { matchAt } from "../../base/characters.ts";
import { type Place, XmlError } from "../../base/errors.ts";
import { excerptAt } from "../../base/excerpt.ts";
import { expressionAt } from "./expressions.ts";
import { isMissingJstlTag } from "./jstl.ts";
import { quotedExpressionAt } from "./quoting.ts";

export interface WrittenAttribute {
  name: string;
  value: string;
  /** The indexes of its name and of its value. */
  at: number;
  valueAt: number;
}

export type PageToken = { at: number } & (
  | { type: "text"; text: string }
  | { type: "expression"; source: string }
  | { type: "directive"; name: string; attributes: WrittenAttribute[] }
  | { type: "start"; prefix: string; name: string; attributes: WrittenAttribute[]; isEmpty: boolean }
  | { type: "end"; prefix: string; name: string }
);

const SPECIAL = /<%|<\\%|\\?\$\{|<(\/?)([A-Za-z_][\w.-]*):([\w.-]*)/g;
const SPACE = /\s*/y;
const ATTRIBUTE_NAME = /[A-Za-z_][\w.:-]*/y;
const ESCAPE = /\\["']|<\\%|%\\>/y;
const BACKSLASH_PAIR = /\\\\(?!\$\{)/y;

/** Splits a page into tokens. Anything that is not JSP syntax is kept as text, unchanged. */
export class PageScanner {
  private at = 0;
  private readonly lineStarts = [0];
  readsExpressions = true;
  /** One for each JSTL tag that was read as text. */
  readonly warnings: XmlError[] = [];

  constructor(
    private readonly text: string,
    readonly name: string,
    private readonly isTag: (prefix: string, name: string) => boolean,
  ) {
    for (const { index, 0: lineEnd } of text.matchAll(/\r\n?|\n/g)) this.lineStarts.push(index + lineEnd.length);
  }

  placeAt(at: number): Required<Place> {
    const line = this.lineStarts.findLastIndex((start) => start <= at);
    return {
      source: this.name,
      line: line + 1,
      column: at - this.lineStarts[line] + 1,
      excerpt: excerptAt(this.text, at),
    };
  }

  error(reason: string, at: number): XmlError {
    return new XmlError("BAD_PAGE", reason, this.placeAt(at));
  }

  unclosedExpression(at: number): XmlError {
    return this.error('This "${" is never closed. Check its quotes, or write "\\${" for a literal one.', at);
  }

  next(): PageToken | undefined {
    const { text, at } = this;
    if (at >= text.length) return undefined;
    SPECIAL.lastIndex = at;
    let found = SPECIAL.exec(text);
    for (; found && !this.isSyntax(found); found = SPECIAL.exec(text)) this.warnIfJstl(found);
    if (found?.index !== at) {
      this.at = found?.index ?? text.length;
      return { type: "text", text: text.slice(at, this.at), at };
    }
    const [written, slash, prefix, name] = found;
    this.at += written.length;
    if (written.includes("\\")) return { type: "text", text: written.replace("\\", ""), at };
    if (written === "<%") return this.afterPercent(at);
    if (written === "${") return this.expression(at);
    if (prefix === "jsp")
      throw this.error(`<jsp:${name}> is not supported. Use <%@ include %>, <c:import> or a tool.`, at);
    const readEnd = (): boolean => {
      const isEmpty = !slash && this.take(/\//y) !== undefined;
      if (this.take(/\s*>/y)) return isEmpty;
      throw this.error(
        `<${slash}${prefix}:${name}> is missing its ">", or contains something that is not an attribute.`,
        this.at,
      );
    };
    if (!slash) return { type: "start", prefix, name, ...this.restOfTag(readEnd), at };
    readEnd();
    return { type: "end", prefix, name, at };
  }

  /** `\\` stays two characters, unless the tag can be read only with JSP's meaning, as with `value="\\"`. */
  private restOfTag(readEnd: () => boolean): { attributes: WrittenAttribute[]; isEmpty: boolean } {
    const start = this.at;
    try {
      return { attributes: this.attributes(), isEmpty: readEnd() };
    } catch (error) {
      this.at = start;
      try {
        return { attributes: this.attributes({ pairsBackslashes: true }), isEmpty: readEnd() };
      } catch {
        throw error;
      }
    }
  }

  private isSyntax([written, , prefix, name]: RegExpExecArray): boolean {
    return prefix === undefined
      ? this.readsExpressions || !written.endsWith("{")
      : prefix === "jsp" || this.isTag(prefix, name);
  }

  private warnIfJstl({ 1: slash, 2: prefix, 3: name, index }: RegExpExecArray): void {
    if (slash || !isMissingJstlTag(prefix, name) || this.text.includes(`xmlns:${prefix}=`)) return;
    const reason = `<${prefix}:${name}> is a JSTL tag that pulltag does not have, so it is printed as text.`;
    this.warnings.push(this.error(`${reason} Remove it, or define a tag with this name.`, index));
  }

  private take(pattern: RegExp): string | undefined {
    const found = matchAt(pattern, this.text, this.at);
    this.at += found?.length ?? 0;
    return found;
  }

  private expression(at: number): PageToken {
    const whole = expressionAt(this.text, at);
    if (whole === undefined) throw this.unclosedExpression(at);
    this.at = at + whole.length;
    return { type: "expression", source: whole.slice(2, -1), at };
  }

  private afterPercent(at: number): PageToken {
    if (this.take(/--/y)) {
      if (this.take(/.*?--%>/sy) === undefined) throw this.error('This comment is never closed with "--%>".', at);
      return { type: "text", text: "", at };
    }
    const name = this.take(/@\s*\w+/y)
      ?.slice(1)
      .trim();
    if (name === undefined) throw this.scriptlet(at);
    const attributes = this.attributes({ repeatable: "import" });
    if (!this.take(/%>/y))
      throw this.error('This directive is missing its "%>", or contains something that is not an attribute.', this.at);
    return { type: "directive", name, attributes, at };
  }

  private scriptlet(at: number): XmlError {
    return this.error("A Java scriptlet cannot run here. Use ${…}, the c tags or a tool.", at);
  }

  private attributes({ pairsBackslashes = false, repeatable = "" } = {}): WrittenAttribute[] {
    const attributes: WrittenAttribute[] = [];
    for (;;) {
      this.take(SPACE);
      const { at } = this;
      const name = this.take(ATTRIBUTE_NAME);
      if (name === undefined) return attributes;
      if (name !== repeatable && attributes.some((other) => other.name === name))
        throw this.error(`The attribute "${name}" is given twice.`, at);
      const quote = this.take(/\s*=\s*["']/y)?.at(-1);
      if (quote === undefined) throw this.error(`The attribute "${name}" needs a value in quotes.`, at);
      const valueAt = this.at;
      attributes.push({ name, at, valueAt, value: this.value(quote, pairsBackslashes) });
    }
  }

  /** Quotes inside an expression do not end the value. */
  private value(quote: string, pairsBackslashes: boolean): string {
    const { text, at: start } = this;
    let value = "";
    while (text[this.at] !== quote) {
      if (this.at >= text.length) throw this.error(`The closing ${quote} of this value is missing.`, start - 1);
      if (text.startsWith("<%", this.at)) throw this.scriptlet(this.at);
      const escaped = (pairsBackslashes ? this.take(BACKSLASH_PAIR) : undefined) ?? this.take(ESCAPE);
      value += escaped?.replace("\\", "") ?? this.take(/\\\$\{/y) ?? this.expressionOrCharacter(quote);
    }
    this.at++;
    return value;
  }

  private expressionOrCharacter(quote: string): string {
    const { text, at } = this;
    const quoted = this.readsExpressions ? quotedExpressionAt(text, at, quote) : undefined;
    const part = quoted?.expression ?? expressionAt(text, at) ?? text[at];
    this.at = quoted?.end ?? at + part.length;
    return part;
  }
}
