// Writes tags only where a browser accepts them as written. If the browser closed an element implicitly, that element's
// end tag would be left over, and could close an element of the page.
import { VOID_ELEMENTS } from "../../base/markup-tokenizer.ts";
import { BLOCK_ELEMENTS } from "./allowed.ts";

const MAX_DEPTH = 100;
const HEADING = /^h[1-6]$/;
const TABLE_STRUCTURE = /^(table|tbody|thead|tfoot|tr)$/;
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

/** The stack of open elements. Each method returns the markup to write. */
export class OpenElements {
  private readonly names: string[] = [];

  start(name: string, attributes: string): string {
    const { names } = this;
    const parent = PARENTS.get(name);
    let before = "";
    if (parent) {
      const at = names.findLastIndex((open) => parent.test(open));
      // Without its list or table, the tag is left out. A space keeps the words of two items apart.
      if (at < 0) return " ";
      before = this.closeFrom(at + 1);
    } else {
      if (name === "a") before += this.end("a");
      if (HEADING.test(name)) before += this.closeFrom(names.findIndex((open) => HEADING.test(open)));
      if (BLOCK_ELEMENTS.has(name)) before += this.end("p");
      if (TABLE_STRUCTURE.test(names.at(-1) ?? "")) return before;
    }
    if (VOID_ELEMENTS.has(name)) return `${before}<${name}${attributes} />`;
    if (names.length >= MAX_DEPTH) return before;
    names.push(name);
    return `${before}<${name}${attributes}>`;
  }

  end(name: string): string {
    return this.closeFrom(this.names.lastIndexOf(name));
  }

  closeFrom(depth: number): string {
    return depth < 0 ? "" : this.names.splice(depth).reduceRight((tags, name) => `${tags}</${name}>`, "");
  }
}
