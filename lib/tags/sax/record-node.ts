import type { XmlError } from "../../base/errors.ts";
import type { XmlNode } from "../../reader/node.ts";
import type { FieldPath } from "../../records/field-path.ts";
import type { Row } from "../../records/fields.ts";
import type { RecordStream } from "../../records/record-stream.ts";
import { fieldTextOf, firstMatchOf } from "../../records/values.ts";
import { LoopNode } from "../../render/loop-node.ts";
import type { XmlElement } from "../../tree/element.ts";
import type { TreeNode } from "../../tree/leaf.ts";
import type { Rows, Selected, SourcePaths } from "./source-paths.ts";

/** Where a record is read: by a reader, by a rule over a stream, or by a rule over a record that is in memory. */
export type Setting = "reader" | "stream" | "record";

/** The current record of a reader, or the element of a rule. Paths and fields are evaluated from it. */
export class RecordNode extends LoopNode {
  /** Set if the tag has `fields`. */
  row: Row | undefined = undefined;
  /** Set while only the row has been read. The element is built if a tag in the body asks for it. */
  unloaded: RecordStream | undefined = undefined;

  constructor(
    readonly paths: SourcePaths,
    private readonly setting: Setting,
  ) {
    super();
  }

  override load(): this {
    const { unloaded: stream } = this;
    this.unloaded = undefined;
    if (stream) this.takeRecord(stream.element, stream.depth, stream.above);
    return this;
  }

  override snapshot(): XmlNode {
    this.load();
    return super.snapshot();
  }

  readRow(rows: Rows): void {
    this.row = rows.read(this.recordFor(rows), this.ancestors, this.setting === "stream");
  }

  /** The text of a path's first match. */
  textOf(select: string): string | null {
    const selected = this.paths.selected(select);
    const text = fieldTextOf(selected.path, this.recordFor(selected.path), this.ancestors);
    this.note(selected, text !== null);
    return text;
  }

  /** A path's first match, or the text that it computes. */
  firstOf(select: string): [first: TreeNode | string | undefined, path: FieldPath] {
    const selected = this.paths.selected(select);
    const first = firstMatchOf(selected.path, this.recordFor(selected.path), this.ancestors);
    this.note(selected, first !== undefined);
    return [first, selected.path];
  }

  private recordFor(path: Record<"errorInStream" | "errorAtRecord", XmlError | undefined>): XmlElement {
    const record = this.record as XmlElement;
    if (path.errorInStream && this.setting !== "record") throw path.errorInStream;
    if (path.errorAtRecord && !record.parent) throw path.errorAtRecord;
    return record;
  }

  private note(selected: Selected, isMatch: boolean): void {
    if (isMatch) selected.hasMatched = true;
    else if (!selected.hasMatched) selected.misses.note(this.record as XmlElement, this.setting === "stream");
  }
}
