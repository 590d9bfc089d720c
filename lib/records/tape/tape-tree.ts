import { detach, dictionary } from "../../base/strings.ts";
import { Column, Flag } from "../../parse/fast/wasm/layout.ts";
import { Kind } from "../../parse/kind.ts";
import { markupOf } from "../../tree/builder.ts";
import { type Child, NO_ATTRIBUTES, type Tree, XmlElement } from "../../tree/element.ts";
import type { RecordTape } from "./record-tape.ts";

/** Builds `XmlElement`s for the elements on a tape that something asks for. An entry always gives the same element. */
export class TapeTree {
  private readonly elements = new Map<number, XmlElement>();
  private readonly filled = new Set<number>();
  private generation = -1;

  constructor(
    private readonly tape: RecordTape,
    private readonly tree: Tree,
    private readonly onBuilt: (element: XmlElement, entry: number) => void,
  ) {}

  /** The element with its ancestors up to the tape's root. It may have no content. */
  startTagOf(entry: number): XmlElement {
    const { tape, elements } = this;
    if (this.generation !== tape.generation) {
      this.generation = tape.generation;
      elements.clear();
      this.filled.clear();
    }
    const missing: number[] = [];
    let above = entry;
    for (; above >= 0 && !elements.has(above); above = above === tape.root ? -1 : tape.parentOf(above))
      missing.push(above);
    return missing.reduceRight<XmlElement | undefined>(
      (parent, at) => this.build(at, parent),
      elements.get(above),
    ) as XmlElement;
  }

  /** The element with all its content. */
  elementOf(top: number): XmlElement {
    const { tape, filled } = this;
    const whole = this.startTagOf(top);
    const unfilled: [number, XmlElement][] = [[top, whole]];
    for (let next = unfilled.pop(); next; next = unfilled.pop()) {
      const [entry, element] = next;
      if (filled.has(entry) || tape.source.tape[entry] & Flag.Empty) continue;
      filled.add(entry);
      const nodes: Child[] = [];
      let hasMarkup = false;
      for (let at = tape.contentOf(entry), end = tape.endOf(entry) - Column.Size; at < end; at = tape.after(at)) {
        const kind = tape.kindOf(at);
        if (kind === Kind.Element) {
          const child = this.elements.get(at) ?? this.build(at, element);
          nodes.push(child);
          unfilled.push([at, child]);
        } else if (kind !== Kind.Text && kind !== Kind.Whitespace) {
          nodes.push(markupOf(kind, tape.source.nameAt(at).text, tape.source.value(at)));
          hasMarkup = true;
        } else if (typeof nodes.at(-1) === "string") nodes[nodes.length - 1] += detach(tape.source.value(at));
        else nodes.push(detach(tape.source.value(at)));
      }
      element.fill(nodes, hasMarkup);
    }
    return whole;
  }

  private build(entry: number, parent: XmlElement | undefined): XmlElement {
    const { tape } = this;
    const { source } = tape;
    const end = tape.contentOf(entry);
    const attributes = end === entry + Column.Size ? NO_ATTRIBUTES : dictionary<string>();
    for (let at = entry + Column.Size; at < end; at += Column.Size)
      (attributes as Record<string, string>)[source.nameAt(at).text] = detach(source.value(at));
    const { namespaceURI } = tape.namedOf(entry);
    const element = new XmlElement(
      source.nameAt(entry),
      namespaceURI,
      attributes,
      parent,
      tape.scopeOf(entry),
      this.tree,
    );
    this.elements.set(entry, element);
    this.onBuilt(element, entry);
    return element;
  }
}
