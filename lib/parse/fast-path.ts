import { isCharacter, PREDEFINED_ENTITIES, referencedCode } from "../base/characters.ts";
import { isBlank } from "../base/strings.ts";
import type { CurrentNode } from "./current-node.ts";
import type { DocumentState } from "./document.ts";
import { Kind } from "./kind.ts";
import { NO_NAME } from "./names.ts";
import type { Nesting } from "./nesting.ts";
import type { Indexer } from "./tape/indexer.ts";
import { Field, Flag, Most } from "./tape/layout.ts";

const NO_TAPE = new Int32Array(0);
const spareTapes: Int32Array[] = [];

/** Resolves predefined entities and character references, or gives `undefined` if there is any other `&`. */
function resolveReferences(raw: string): string | undefined {
  let resolved = "";
  let from = 0;
  for (let at = raw.indexOf("&"); at >= 0; at = raw.indexOf("&", from)) {
    const end = raw.indexOf(";", at);
    if (end < 0) return undefined;
    const name = raw.slice(at + 1, end);
    let text = PREDEFINED_ENTITIES.get(name);
    if (text === undefined) {
      const code = referencedCode(name);
      if (!isCharacter(code)) return undefined;
      text = String.fromCodePoint(code);
    }
    resolved += raw.slice(from, at) + text;
    from = end + 1;
  }
  return resolved + raw.slice(from);
}

/** Gives a text or a start tag its true values, if the fast path can. */
function resolve(node: CurrentNode): boolean {
  if (node.kind !== Kind.Element) {
    const text = resolveReferences(node.value);
    if (text !== undefined) node.set(isBlank(text) ? Kind.Whitespace : Kind.Text, NO_NAME, text);
    return text !== undefined;
  }
  for (const attribute of node.editAttributes()) {
    const value = resolveReferences(attribute.value.replace(/[\t\n]/g, " "));
    if (value === undefined) return false;
    attribute.value = value;
  }
  return true;
}

/**
 * Takes from the tape the plain tokens that make up nearly all of a real file, and only those that it is sure of.
 * At anything else, a fault or the end of the piece included, it gives up without having moved, and the tokenizer
 * reads that token from its start. spec/parse/fast-path.spec.ts compares the two.
 */
export class FastPath {
  private entry = 0;
  private used = 0;
  private readonly deepest: number;
  private readonly longest: number;
  private readonly mostAttributes: number;

  constructor(
    private readonly indexer: Indexer,
    private readonly document: DocumentState,
    private readonly node: CurrentNode,
    private readonly nesting: Nesting,
  ) {
    this.deepest = Math.min(document.limits.depth, 2 ** 30 - 1) | 0;
    this.longest = Math.min(document.limits.token, Most.Characters) | 0;
    this.mostAttributes = Math.min(document.limits.attributes, Most.Attributes) | 0;
  }

  /** Indexes the document's new piece. Gives the number of its line feeds, unless it was too long to index. */
  load(): number | undefined {
    const { node } = this;
    const { text, base } = this.document;
    this.entry = this.used = 0;
    if (text.length >= Most.Characters) return undefined;
    const { tape, names, lineFeeds } = this.indexer.index(text);
    // The tape is copied, since another document may be read before this piece is done.
    if (node.tape.length < tape.length) node.tape = spareTapes.pop() ?? NO_TAPE;
    if (node.tape.length < tape.length) node.tape = new Int32Array(2 * tape.length);
    node.tape.set(tape);
    node.text = text;
    node.base = base;
    node.names = names;
    this.used = tape.length;
    return lineFeeds;
  }

  /** Hands the tape on to a later document. */
  release(): void {
    const { node } = this;
    node.editAttributes();
    if (node.tape.length > 0 && spareTapes.length < 8) spareTapes.push(node.tape);
    node.tape = NO_TAPE;
    this.used = 0;
  }

  /** Passes over the entries for what the tokenizer has read. */
  catchUp(): void {
    const { tape } = this.node;
    while (this.entry < this.used && tape[this.entry + Field.Start] < this.document.at) {
      this.entry += (1 + (tape[this.entry + Field.Type] >> Flag.CountShift)) * Field.Size;
    }
  }

  /**
   * Reads one token into the node and gives `true`, or gives `false`. It repeats the common cases of `Nesting.place`
   * and is long on purpose: V8 then compiles it once, where it would copy short functions into every caller.
   */
  scan(): boolean {
    const { entry, node, document, nesting } = this;
    if (entry >= this.used) return false;
    const { tape } = node;
    const { open, sawRoot, repairs } = document;
    const type = tape[entry + Field.Type];
    const start = tape[entry + Field.Start];
    const end = tape[entry + Field.End];
    const name = node.names[tape[entry + Field.Name]];
    const kind: Kind = type & Flag.KindMask;
    const count = type >> Flag.CountShift;
    const isElement = kind === Kind.Element;
    if (start !== document.at || end - start > this.longest || count > this.mostAttributes) return false;
    if (open.length === 0 && (sawRoot || !isElement)) return false;
    if (kind === Kind.EndElement && name.text !== open[open.length - 1].text) return false;
    node.kind = kind;
    node.name = name;
    node.entry = entry;
    node.attributeCount = count;
    node.isEmpty = (type & Flag.Empty) !== 0;
    node.hasNamespacedAttribute = (type & Flag.Namespaced) !== 0;
    if (repairs && this.mayNeedRepair(entry)) return false;
    if ((type & Flag.NeedsWork) !== 0 && !resolve(node)) return false;
    this.entry = entry + (1 + count) * Field.Size;
    document.at = end;
    node.start = document.tokenStart = document.base + start;
    if (nesting.isLeaving) nesting.leave();
    if (kind === Kind.EndElement) open.pop();
    const depth = open.length;
    node.depth = depth;
    if (isElement) {
      const isPlain = !name.isNamespaced && !node.hasNamespacedAttribute && nesting.rules === undefined;
      if (!isPlain || depth === 0 || depth >= this.deepest) nesting.enter();
    }
    if (kind === Kind.EndElement || node.isEmpty) nesting.isLeaving = nesting.namespaces.scope.depth === depth;
    else if (isElement) open.push(name);
    return true;
  }

  /** Stops before the element's end tag, and at any token that takes more than a look at the tape. */
  hurryThrough(depth: number): void {
    const { document, used } = this;
    const { tape, names } = this.node;
    const { open } = document;
    let { entry } = this;
    let { at } = document;
    while (entry < used && tape[entry + Field.Start] === at) {
      const type = tape[entry + Field.Type];
      const name = names[tape[entry + Field.Name]];
      const count = type >> Flag.CountShift;
      if ((type & (Flag.NeedsWork | Flag.Namespaced)) !== 0 || name.isNamespaced) break;
      if (tape[entry + Field.End] - at > this.longest || count > this.mostAttributes || open.length >= this.deepest)
        break;
      if ((type & Flag.KindMask) === Kind.EndElement) {
        if (open.length === depth + 1 || name.text !== open[open.length - 1].text) break;
        open.pop();
      } else if ((type & (Flag.KindMask | Flag.Empty)) === Kind.Element) open.push(name);
      at = tape[entry + Field.End];
      entry += (1 + count) * Field.Size;
    }
    this.entry = entry;
    document.at = at;
  }

  /** A `<br>` may be unclosed, and a text goes on if the `<` after it starts no markup. */
  private mayNeedRepair(entry: number): boolean {
    const { kind, name, isEmpty, tape } = this.node;
    if (kind === Kind.Element) return name.isVoidInHtml && !isEmpty;
    if (kind !== Kind.Text && kind !== Kind.Whitespace) return false;
    const next = entry + Field.Size;
    return next >= this.used || tape[next + Field.Start] !== tape[entry + Field.End];
  }
}
