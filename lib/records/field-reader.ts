import type { Place } from "../base/errors.ts";
import { detach } from "../base/strings.ts";
import type { Piece } from "../parse/fast/piece.ts";
import { Column } from "../parse/fast/wasm/layout.ts";
import type { Plan } from "../path/plan.ts";
import { pathError } from "../path/syntax.ts";
import type { XmlElement } from "../tree/element.ts";
import { serializeNode } from "../tree/evaluate.ts";
import { elementOf } from "../tree/leaf.ts";
import { firstText, select } from "../tree/select.ts";
import { allFields, type CompiledField, givesElement, innerFields, someField } from "./fields.ts";
import type { Surroundings } from "./look-back/surroundings.ts";
import { DOCUMENT, type FieldNode, type TapeNavigator } from "./tape/navigator.ts";
import { Extent, Recorder } from "./tape/recorder.ts";
import { fitsTrie, Trie } from "./tape/trie.ts";
import { Walk } from "./tape/walk.ts";
import { convert, firstTextOf } from "./values.ts";

export const enum Container {
  Object,
  List,
  /** The value of a keyed field. */
  Map,
}

/** Receives the values of rows. Each value follows the call of `member`, `item` or `key` that says where it belongs. */
export interface RowSink {
  startRow(): void;
  /** It is not called if a value of the row fails. */
  endRow(): void;
  member(field: CompiledField): void;
  item(isFirst: boolean): void;
  key(key: string, isFirst: boolean): void;
  open(container: Container): void;
  close(container: Container): void;
  /** `null` for a missing value. A string may keep the input in memory. */
  value(value: unknown): void;
  /** The text of an attribute or element on the scanner's tape, for a sink that copies bytes. */
  text?(piece: Piece, entry: number): void;
}

/** Fields that are relative to the same element. */
interface Level {
  walk: Walk;
  readings: Reading[];
}

interface Reading {
  field: CompiledField;
  /** Its slot in the level's walk, or -1 if it is evaluated as an expression. */
  slot: number;
  /** The slot of the elements that `per` selects, or -1. */
  ownerSlot: number;
  /** Whether its value is the text of its match, unchanged. */
  isVerbatim: boolean;
  /** The level of its nested fields, or those of its key and its value. */
  inner: Level[];
}

const LARGE_RECORD = 256 * Column.Size;

const ARRAY_INDEX = /^(0|[1-9]\d{0,9})$/;
const arrayIndexOf = (key: string): number =>
  ARRAY_INDEX.test(key) && Number(key) < 2 ** 32 - 1 ? Number(key) : 2 ** 32;

/** Whether more is needed than the text of the first match. A conversion that fails reports the match's position. */
const needsNodes = (field: CompiledField): boolean =>
  field.isList || field.keyed !== undefined || field.fields !== undefined || typeof field.as === "string";

/** A trie is built once for all the documents that a query reads. */
const tries = new WeakMap<CompiledField, { trie: Trie; slots: number[]; ownerSlots: Map<string, number> }>();

function levelOf(fields: CompiledField[]): Level {
  let known = tries.get(fields[0]);
  if (!known) {
    const trie = new Trie();
    const slots = fields.map(({ plan, isList, keyed }) =>
      plan && fitsTrie(plan) ? trie.add(plan, isList || !!keyed) : -1,
    );
    const ownerSlots = new Map<string, number>();
    for (const { per } of fields)
      if (per && !ownerSlots.has(per.source)) ownerSlots.set(per.source, trie.add(per, true));
    known = { trie, slots, ownerSlots };
    if (fields.length > 0) tries.set(fields[0], known);
  }
  const { trie, slots, ownerSlots } = known;
  const readings = fields.map((field, at) => ({
    field,
    slot: slots[at],
    ownerSlot: field.per ? (ownerSlots.get(field.per.source) as number) : -1,
    isVerbatim: slots[at] >= 0 && field.as === undefined && !field.trim && !field.fields && !field.keyed,
    inner: field.keyed?.map((one) => levelOf([one])) ?? (field.fields ? [levelOf(field.fields)] : []),
  }));
  return { walk: new Walk(trie), readings };
}

/**
 * Gets the fields of records. The paths of each level are matched in one walk over the record's tape. Any other
 * expression goes to the XPath evaluator, so that only that field is slower.
 */
export class FieldReader {
  readonly recorder: Recorder;
  private readonly top: Level;
  private readonly navigator: TapeNavigator;
  private sink = undefined as unknown as RowSink;
  private ancestors: readonly XmlElement[] | undefined = undefined;
  /** The node whose text is being converted, and the element that its field is relative to. */
  private converted: FieldNode = 0;
  private context: FieldNode = 0;

  constructor(
    fields: CompiledField[],
    private readonly surroundings: Surroundings,
    keepsElements = false,
  ) {
    this.navigator = surroundings.navigator;
    this.top = levelOf(fields);
    const { walk, readings } = this.top;
    const extents: Extent[] = walk.counts.map(() => Extent.Position);
    for (const { field, slot, inner } of readings)
      if (slot >= 0) extents[slot] = inner.length > 0 || field.as === "xml" ? Extent.Content : Extent.Text;
    const needsRecord = ({ field, slot }: Reading): boolean =>
      slot < 0
        ? !field.isOfStartTag || (innerFields(field).length > 0 && field.levels.max >= 0)
        : allFields(innerFields(field)).some(({ staysInside }) => !staysInside);
    const holdsRecord = keepsElements || someField(fields, givesElement) || readings.some(needsRecord);
    this.recorder = new Recorder(this.navigator, walk, extents, holdsRecord);
  }

  /** Reads a record that is complete on the scanner's tape. */
  readWhole(piece: Piece, element: number, sink: RowSink): void {
    this.navigator.tape.loadWhole(piece, element);
    this.top.walk.run(this.navigator, element);
    this.writeRow(element, sink, undefined);
  }

  /** Reads the record that `recorder` has just completed. */
  readRecorded(sink: RowSink): void {
    this.writeRow(0, sink, undefined);
  }

  /** Reads a record that is already in memory. `ancestors` are the start tags above its tree. */
  readElement(element: XmlElement, ancestors: readonly XmlElement[], sink: RowSink): void {
    this.writeRow(element, sink, ancestors);
  }

  private writeRow(record: FieldNode, sink: RowSink, ancestors: readonly XmlElement[] | undefined): void {
    this.sink = sink;
    this.ancestors = ancestors;
    sink.startRow();
    this.writeMembers(this.top, record);
    sink.endRow();
  }

  private walked(level: Level, context: FieldNode): Level {
    if (typeof context === "number") level.walk.run(this.navigator, context);
    return level;
  }

  private writeMembers({ walk, readings }: Level, context: FieldNode): void {
    const { sink } = this;
    const piece = typeof context === "number" ? this.navigator.tape.piece : undefined;
    for (let at = 0; at < readings.length; at++) {
      const reading = readings[at];
      const { field, slot } = reading;
      sink.member(field);
      // This is what `writeField` does for the most common kind of field, in a form that V8 inlines.
      if (piece && sink.text && reading.isVerbatim && !field.isList && walk.counts[slot] > 0) {
        field.hasMatched = true;
        sink.text(piece, walk.found[slot][0]);
      } else this.writeField(reading, walk, context);
    }
  }

  private writeField(reading: Reading, walk: Walk, context: FieldNode): void {
    const { sink } = this;
    const { field, slot } = reading;
    const isWalked = slot >= 0 && typeof context === "number";
    const found = isWalked ? walk.found[slot] : this.evaluate(field, context);
    const count = isWalked ? walk.counts[slot] : found.length;
    if (count > 0) field.hasMatched = true;
    if (field.per) this.writeAligned(reading, walk, context, found as FieldNode[], count);
    else if (field.isList) {
      sink.open(Container.List);
      for (let at = 0; at < count; at++) {
        sink.item(at === 0);
        this.writeItem(reading, found[at], context);
      }
      sink.close(Container.List);
    } else if (field.keyed) this.writeMap(reading, found.slice(0, count) as FieldNode[]);
    else if (count > 0) this.writeItem(reading, found[0], context);
    else sink.value(null);
  }

  /** Writes a list with one item for each element that `per` selects: its first match, or null. */
  private writeAligned(reading: Reading, walk: Walk, context: FieldNode, found: FieldNode[], count: number): void {
    const { sink } = this;
    const isOnTape = typeof context === "number";
    const owners = isOnTape ? walk.found[reading.ownerSlot] : select(reading.field.per as Plan, context as XmlElement);
    const ownerCount = isOnTape ? walk.counts[reading.ownerSlot] : owners.length;
    sink.open(Container.List);
    for (let at = 0, next = 0; at < ownerCount; at++) {
      const first = next;
      while (next < count && this.isInside(found[next], owners[at])) next++;
      sink.item(at === 0);
      if (next > first) this.writeItem(reading, found[first], context);
      else sink.value(null);
    }
    sink.close(Container.List);
  }

  /** The node must not precede the element. */
  private isInside(node: FieldNode, element: FieldNode): boolean {
    if (typeof element === "number") return (node as number) < this.navigator.tape.endOf(element);
    let above: FieldNode | undefined = node;
    while (above !== undefined && above !== element) above = this.navigator.parent(above);
    return above === element;
  }

  /** The nodes that a field selects, or the text that it computes. */
  private evaluate(field: CompiledField, context: FieldNode): readonly (FieldNode | string)[] {
    const { navigator } = this;
    const { plan, evaluate, isList, keyed } = field;
    if (plan && (!evaluate || typeof context !== "number" || this.mayRescan(field, plan, context))) {
      const ancestors = this.ancestors ?? this.surroundings.ancestors;
      const element = navigator.toWholeTree(context) as XmlElement;
      if (needsNodes(field)) return select(plan, element, { ancestors, limit: isList || keyed ? Infinity : 1 });
      const text = firstText(plan, element, ancestors);
      return text === null ? [] : [text];
    }
    const found = evaluate?.(navigator, context, 1) as string | FieldNode[];
    if (typeof found === "string") return [found];
    const wants = givesElement(field) ? 'as: "element"' : (keyed || field.fields) && "fields or a key";
    if (wants && found.some((node) => navigator.type(node) !== "element"))
      throw pathError(field.source, 0, `The field "${field.name}" has ${wants}, so it must select elements.`);
    return found;
  }

  /**
   * Whether the evaluator might search a large record once for each of its elements. It finds all matches, whereas a
   * plan stops at the first.
   */
  private mayRescan({ isList, keyed }: CompiledField, { routes }: Plan, context: number): boolean {
    const { tape } = this.navigator;
    if (isList || keyed || context === tape.root || tape.endOf(tape.root) - tape.root < LARGE_RECORD) return false;
    return routes.some(({ up, first }) => up > 0 && (first.deep || !first.end));
  }

  private writeItem({ field, isVerbatim, inner }: Reading, item: FieldNode | string, context: FieldNode): void {
    const { sink } = this;
    const { piece } = this.navigator.tape;
    if (isVerbatim && typeof item === "number" && piece && sink.text) sink.text(piece, item);
    else if (field.fields) {
      sink.open(Container.Object);
      this.writeMembers(this.walked(inner[0], item as FieldNode), item as FieldNode);
      sink.close(Container.Object);
    } else sink.value(this.valueOf(field, item, context));
  }

  private valueOf(field: CompiledField, item: FieldNode | string, context: FieldNode): unknown {
    const { navigator } = this;
    if (givesElement(field)) return navigator.toWholeTree(item as FieldNode);
    this.context = context;
    this.converted = typeof item === "string" ? context : item;
    let text: string;
    if (typeof item === "string") text = item;
    else if (field.as === "xml") text = serializeNode(navigator.toTree(item));
    else if (field.isList) text = navigator.text(item);
    else if (typeof item !== "number") text = firstTextOf(item, field);
    else if (field.joinsText && navigator.type(item) === "text")
      text = navigator.tape.ownTextOf(navigator.tape.parentOf(item));
    else text = navigator.text(item);
    return convert(field, text, this.locate);
  }

  private writeMap({ field, inner: [ofKey, ofValue] }: Reading, found: FieldNode[]): void {
    const { sink } = this;
    const byKey = new Map<string, FieldNode>();
    for (const element of found) {
      const key = this.keyOf(this.walked(ofKey, element), element);
      if (key !== undefined && !byKey.has(key)) byKey.set(key, element);
    }
    const keys = [...byKey.keys()];
    // Every sink has the order of a JavaScript object, but `as` functions are called in document order.
    if (keys.some((key) => key.charCodeAt(0) <= 57) && !someField([field], ({ as }) => typeof as === "function"))
      keys.sort((a, b) => arrayIndexOf(a) - arrayIndexOf(b));
    sink.open(Container.Map);
    for (let at = 0; at < keys.length; at++) {
      const element = byKey.get(keys[at]) as FieldNode;
      sink.key(keys[at], at === 0);
      this.writeField(ofValue.readings[0], this.walked(ofValue, element).walk, element);
    }
    sink.close(Container.Map);
  }

  private keyOf({ walk, readings: [{ field, slot }] }: Level, element: FieldNode): string | undefined {
    const isWalked = slot >= 0 && typeof element === "number";
    const first = isWalked
      ? walk.counts[slot] > 0
        ? walk.found[slot][0]
        : undefined
      : this.evaluate(field, element)[0];
    if (first === undefined) return undefined;
    field.hasMatched = true;
    return detach(this.valueOf(field, first, element) as string);
  }

  private readonly locate = (): Place => {
    const { tape } = this.navigator;
    const { parser, positions } = this.surroundings;
    const positionOf = (node: FieldNode) =>
      typeof node === "number"
        ? tape.positionOf(node === DOCUMENT ? tape.root : tape.elementOf(node))
        : positions?.get(elementOf(node));
    return { source: parser.document.sourceName, ...(positionOf(this.converted) ?? positionOf(this.context)) };
  };
}
