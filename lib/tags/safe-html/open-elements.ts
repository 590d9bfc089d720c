// Writes tags only where a browser accepts them as written. If the browser closed an element implicitly, that element's
// end tag would be left over, and could close an element of the page.
import { VOID_ELEMENTS } from "../../base/markup-tokenizer.ts";
import {
  ALLOWED,
  BLOCK_ELEMENTS,
  HIDDEN,
  MATH_ELEMENTS,
  MATH_HIDDEN,
  MATH_TOKEN,
  REPLACEMENTS,
  SEPARATING,
} from "./allowed.ts";

const MAX_DEPTH = 100;
const HEADING = /^h[1-6]$/;
const TABLE_STRUCTURE = /^(table|tbody|thead|tfoot|tr)$/;
/** The elements that switch between SVG and HTML. */
const SVG_BOUNDARY = /^(svg|foreignobject|desc|title)$/;
const PARENTS: ReadonlyMap<string, RegExp> = new Map([
  ["li", /^[ou]l$/],
  ["dd", /^dl$/],
  ["dt", /^dl$/],
  ["caption", /^table$/],
  ["thead", /^table$/],
  ["tbody", /^table$/],
  ["tfoot", /^table$/],
  ["tr", /^(table|tbody|thead|tfoot)$/],
  ["td", TABLE_STRUCTURE],
  ["th", TABLE_STRUCTURE],
]);

const writtenAs = (name: string): string => REPLACEMENTS.get(name) ?? name;

/** The stack of open elements, and the markup that has been written for them. */
export class OpenElements {
  private markup = "";
  /** The names in the input, which its end tags refer to. */
  private readonly names: string[] = [];
  /** The depth of the element that is being removed with its content. Nothing is written from there on. */
  private hiddenFrom = Infinity;
  /** Whether text has been written since the last tag that separates words. */
  private followsText = false;
  /** Whether such a tag has been left out since that text, so that a space must take its place. */
  private needsSpace = false;

  get isInSvg(): boolean {
    return this.isHidden && this.names.findLast((open) => SVG_BOUNDARY.test(open)) === "svg";
  }

  /** The values of `attributes` are escaped already. */
  start(name: string, attributes: ReadonlyMap<string, string>, isSelfClosing: boolean): void {
    const { names } = this;
    const written = writtenAs(name);
    const allowed = ALLOWED.get(written);
    const isVoid = VOID_ELEMENTS.has(name);
    // As in a browser, an element that only HTML has ends an `svg` that was not closed.
    while (allowed && name !== "a" && !MATH_ELEMENTS.has(written) && this.isInSvg) this.end("svg");
    if (this.isHidden) {
      if (!isVoid && !isSelfClosing && names.length < MAX_DEPTH) names.push(name);
    } else if (HIDDEN.test(name) || (this.isInMath && MATH_HIDDEN.test(name))) {
      if (!isSelfClosing) this.hiddenFrom = names.push(name) - 1;
    } else if (allowed && this.makeRoomFor(written) && (isVoid || names.length < MAX_DEPTH)) {
      // The filter scans the whole tag again for each attribute, so it must get only a few.
      const kept = [...attributes].filter(([key]) => allowed.includes(key)).map(([key, text]) => ` ${key}="${text}"`);
      this.write(written, `<${written}${kept.join("")}${isVoid ? " />" : ">"}`);
      if (!isVoid) names.push(name);
      if (isSelfClosing && MATH_ELEMENTS.has(written)) this.end(name);
    } else this.leaveOut(written);
  }

  end(name: string): void {
    const depth = this.names.lastIndexOf(name);
    if (depth >= 0) this.closeFrom(depth);
    else if (!this.isHidden) this.leaveOut(writtenAs(name));
  }

  text(escaped: string): void {
    if (this.isHidden) return;
    this.markup += this.needsSpace ? ` ${escaped}` : escaped;
    this.followsText = true;
    this.needsSpace = false;
  }

  finish(): string {
    this.closeFrom(0);
    return this.markup;
  }

  private get isHidden(): boolean {
    return this.hiddenFrom < this.names.length;
  }

  /** Only MathML is ever open inside a `math` element. */
  private get isInMath(): boolean {
    return MATH_ELEMENTS.has(writtenAs(this.names.at(-1) ?? ""));
  }

  /** Closes the elements that a browser would close at this start tag. Returns `false` if it cannot be written here. */
  private makeRoomFor(name: string): boolean {
    const { names } = this;
    const isInToken = MATH_TOKEN.test(names.at(-1) ?? "");
    if (MATH_ELEMENTS.has(name) && (this.isInMath || name !== "math")) return this.isInMath && !isInToken;
    // A formula keeps only the text of inline HTML. A block ends a formula that was not closed.
    if (this.isInMath && !BLOCK_ELEMENTS.has(name) && !PARENTS.has(name)) return false;
    if (this.isInMath) this.closeFrom(names.indexOf("math"));
    const parent = PARENTS.get(name);
    if (parent) {
      const at = names.findLastIndex((open) => parent.test(writtenAs(open)));
      if (at >= 0) this.closeFrom(at + 1);
      return at >= 0;
    }
    if (name === "a") this.closeFrom(names.lastIndexOf("a"));
    if (HEADING.test(name)) this.closeFrom(names.findIndex((open) => HEADING.test(open)));
    if (BLOCK_ELEMENTS.has(name)) this.closeFrom(names.lastIndexOf("p"));
    return !TABLE_STRUCTURE.test(names.at(-1) ?? "");
  }

  private closeFrom(depth: number): void {
    if (depth < 0) return;
    const closed = this.names.splice(depth).slice(0, Math.max(0, this.hiddenFrom - depth));
    for (const name of closed.map(writtenAs).reverse()) this.write(name, `</${name}>`);
    if (!this.isHidden) this.hiddenFrom = Infinity;
  }

  private write(name: string, tag: string): void {
    this.markup += tag;
    if (SEPARATING.has(name)) this.followsText = this.needsSpace = false;
  }

  private leaveOut(name: string): void {
    if (SEPARATING.has(name)) this.needsSpace = this.followsText;
  }
}
