import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { explain, type Remedy } from "../base/explanation.ts";
import { detach } from "../base/strings.ts";
import { ValueShape } from "../parse/fast/wasm/layout.ts";

/** The parent name used for a record's direct children, regardless of the record's name. */
export const RECORD = "";

/** Once a record has brought the table to this size, no further name is added. */
const MAX_NAMES = 10_000;
const MAX_NAME_LENGTH = 256;

/** The `ValueShape` flags that a name had in one record, under parents with the same name. */
export type ObservedShape = [parent: string, name: string, shapes: number];

/** Which shapes at least one earlier record had, which at least two had, and which the current record has. */
interface History {
  parent: string;
  name: string;
  once: number;
  twice: number;
  current: number;
}

export interface ShapeListener {
  onWarning?(warning: XmlError): void;
  /**
   * Receives the shapes that a record added. Passing them to another tracker's `replay` has the same effect as the
   * record.
   */
  onObservedShapes?(observed: ObservedShape[]): void;
}

const compare = (one: string, other: string): number => (one < other ? -1 : one > other ? 1 : 0);

function mixedShape(name: string, changesCount: boolean, changesKind: boolean, source: string): XmlError {
  const changes = [changesCount && "a single value and an array", changesKind && "text and an object"];
  const problem = `"${brief(name)}" changes between ${changes.filter(Boolean).join(", and between ")} from record to record`;
  const remedies: Remedy[] = [];
  if (changesCount) remedies.push({ lead: "make it an array in every record with", option: "lists", value: name });
  else remedies.push('expect both (an object has its text under "#text")');
  if (changesKind) remedies.push({ lead: "choose the values with", option: "fields" });
  return new XmlError("MIXED_SHAPE", explain(problem, ...remedies), { source });
}

function lostMarkup(name: string, source: string): XmlError {
  const problem = `"${brief(name)}" has child elements inside its text, and a plain object keeps only the text`;
  return new XmlError("MIXED_SHAPE", explain(problem, { lead: 'get the markup as "xml" with', option: "fields" }), {
    source,
  });
}

/**
 * Warns once for each name that has one shape in a record and the opposite shape in a later one. Only the first two
 * records with a given shape can be the first to reveal such a change, so later records cost only a lookup.
 */
export class ShapeTracker {
  /** Whether new names are ignored from now on. */
  isFull = false;
  private size = 0;
  private hasLostMarkup = false;
  private readonly byParent = new Map<string, Map<string, History>>();
  private readonly warned = new Set<string>();
  private changed: History[] = [];

  constructor(private readonly listener: ShapeListener) {}

  /** Whether `note` would ignore these shapes. Once true, it stays true. */
  isSettled(parent: string, name: string, shapes: number): boolean {
    const history = this.byParent.get(parent)?.get(name);
    return history ? (shapes & ~history.twice) === 0 : !this.hasRoomFor(parent, name);
  }

  note(parent: string, name: string, shapes: number): void {
    if (this.isSettled(parent, name, shapes)) return;
    const history = this.byParent.get(parent)?.get(name) ?? this.add(detach(parent), detach(name));
    if (history.current === 0) this.changed.push(history);
    history.current |= shapes & ~history.twice;
  }

  endRecord(source: string): void {
    if (this.changed.length === 0) return;
    // Sorted, so that the order does not depend on what was settled before.
    const changed = this.changed.sort(
      (one, other) => compare(one.name, other.name) || compare(one.parent, other.parent),
    );
    this.changed = [];
    this.isFull = this.size >= MAX_NAMES;
    this.listener.onObservedShapes?.(changed.map(({ parent, name, current }) => [parent, name, current]));
    for (const history of changed) this.settle(history, source);
  }

  /** Applies the shapes of a record that another tracker has seen. */
  replay(observed: ObservedShape[], source: string): void {
    for (const [parent, name, shapes] of observed) this.note(parent, name, shapes);
    this.endRecord(source);
  }

  private hasRoomFor(parent: string, name: string): boolean {
    return !this.isFull && parent.length <= MAX_NAME_LENGTH && name.length <= MAX_NAME_LENGTH;
  }

  private add(parent: string, name: string): History {
    const history = { parent, name, once: 0, twice: 0, current: 0 };
    this.byParent.set(parent, (this.byParent.get(parent) ?? new Map()).set(name, history));
    this.size++;
    return history;
  }

  private settle(history: History, source: string): void {
    const { name, once, current } = history;
    history.twice |= once & current;
    history.once |= current;
    history.current = 0;
    if (current & ValueShape.LosesMarkup && !this.hasLostMarkup) {
      this.hasLostMarkup = true;
      this.listener.onWarning?.(lostMarkup(name, source));
    }
    const changes = (one: number, other: number): boolean =>
      Boolean((once & one && current & other) || (once & other && current & one));
    const changesCount = changes(ValueShape.Alone, ValueShape.List);
    const changesKind = changes(ValueShape.Text, ValueShape.Object);
    if (!(changesCount || changesKind) || this.warned.has(name)) return;
    this.warned.add(name);
    this.listener.onWarning?.(mixedShape(name, changesCount, changesKind, source));
  }
}
