import { declaresNamespace } from "../../base/characters.ts";
import type { XmlError } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { isBlank } from "../../base/strings.ts";
import { Kind } from "../../parse/kind.ts";
import type { Parser } from "../../parse/parser.ts";
import type { Pull } from "../../parse/pull.ts";
import { isText, Status } from "../../parse/token.ts";
import { isNilName, saysNil } from "../../shape/nil.ts";
import { trimmed, typesOf } from "../../shape/value-types.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import { serialize } from "../../tree/serialize.ts";
import { type ColumnNode, ElementPath, type Table, type TableColumn } from "./table-plan.ts";

/** A value as it is written in the document, or an id. A missing value is `undefined` or `null`. */
export type Cell = string | number | null | undefined;

export interface RowTarget {
  /** The values have been checked against their types. */
  add(table: Table, cells: Cell[]): void;
}

/** The maximum number of paths that are named as not covered. */
const MAX_UNCOVERED = 20;

/** An open element. One object is reused for all elements at the same depth. */
class Level {
  path = undefined as unknown as ElementPath;
  /** The nearest row at or above it. */
  row: Cell[] | undefined = undefined;
  /** The columns that may read it or its content, and the row of each. Only an edited schema has several. */
  readonly nodes: ColumnNode[] = [];
  readonly rows: Cell[][] = [];
  count = 0;
  isNil = false;
  /** Whether it has no column, no attributes and so far no children, so that only its presence may be left out. */
  isBare = false;
  /** Whether a column reads all the text in it, and where that starts in `Splitter.text`. */
  readsText = false;
  textStart = 0;
  /** Its own text nodes that are not blank, if a column reads them, and the one that is being read. */
  ownText: string | undefined = undefined;
  textNode = "";
  builder: TreeBuilder | undefined = undefined;
}

/** Divides documents into the rows of a schema's tables, in one pass. A row is complete at its end tag. */
export class Splitter {
  readonly rowCounts: number[];
  /** The first paths of values that no column reads. */
  readonly uncovered = new Set<string>();
  private readonly levels = [new Level()];
  /** The names in all `select` paths. Such an element holds rows, so it is not a value where it is empty. */
  private readonly selectNames: Set<string>;
  private parser = undefined as unknown as Parser;
  private lastId = 0;
  /** How many open elements have their text read, and the text since the outermost began. */
  private readers = 0;
  private text = "";
  /** The builders of the open elements that are read as XML. */
  private readonly builders: TreeBuilder[] = [];

  constructor(
    tables: Table[],
    private readonly target: RowTarget,
  ) {
    this.rowCounts = tables.map(() => 0);
    this.selectNames = new Set(tables.flatMap(({ selects }) => selects.flat().map(({ name }) => name)));
    this.levels[0].path = ElementPath.documentOf(tables);
  }

  /** Reads a document. The pull stops only for input. */
  pullOf(parser: Parser): Pull {
    this.parser = parser;
    this.readers = this.builders.length = 0;
    this.text = "";
    const next = (): Status => {
      let status = parser.next();
      for (; status === Status.Node; status = parser.next()) this.take();
      return status;
    };
    return { parser, next };
  }

  private take(): void {
    const { kind, depth, isEmpty } = this.parser.node;
    const outer = this.levels[kind === Kind.EndElement ? depth + 1 : depth];
    if (isText(kind)) this.addText(outer, kind);
    else if (outer.textNode !== "") {
      if (!isBlank(outer.textNode)) outer.ownText += outer.textNode;
      outer.textNode = "";
    }
    if (kind === Kind.Element) this.enter(outer, depth + 1);
    let built: string | null = null;
    for (let at = 0; at < this.builders.length; at++) {
      const element = this.builders[at].add();
      if (element && element.children.length > 0) built = serialize(element, { repairs: this.parser.document.repairs });
    }
    if (kind === Kind.EndElement || (kind === Kind.Element && isEmpty)) this.leave(this.levels[depth + 1], built);
  }

  private addText(level: Level, kind: Kind): void {
    const { node, document } = this.parser;
    if (this.readers > 0) this.text += node.value;
    if (level.ownText !== undefined) level.textNode += node.value;
    else if (this.readers + this.builders.length === 0) {
      if (kind === Kind.Text || (kind === Kind.CData && !isBlank(node.value))) this.noteUncovered(level.path, "");
      return;
    }
    const size = Math.max(this.text.length, (level.ownText?.length ?? 0) + level.textNode.length);
    if (size > document.limits.record) throw document.limitError("record", node.start);
  }

  private enter(outer: Level, depth: number): void {
    const { node } = this.parser;
    this.levels[depth] ??= new Level();
    const level = this.levels[depth];
    const name = node.name.text;
    level.path = outer.path.child(name);
    level.row = outer.row;
    level.count = 0;
    level.isNil = level.readsText = false;
    level.ownText = level.builder = undefined;
    level.textNode = "";
    let keyAt = -1;
    for (let at = 0; at < outer.count; at++) {
      const edge = outer.nodes[at].children.get(name);
      if (edge?.always) this.reach(level, edge.always, outer.rows[at]);
      for (let key = 0; edge !== undefined && key < edge.byKey.length; key++) {
        const index = node.indexOf(edge.byKey[key].name);
        const keyed = edge.byKey[key].nodes.get(index < 0 ? null : node.attributeValue(index));
        if (!keyed) continue;
        keyAt = index;
        this.reach(level, keyed, outer.rows[at]);
      }
    }
    const { table } = level.path;
    if (table) this.startRow(level, table, depth);
    for (let at = 0; at < node.attributeCount; at++) this.takeAttribute(level, at, at === keyAt);
    outer.isBare = false;
    level.isBare = level.count === 0 && node.attributeCount === 0 && this.readers + this.builders.length === 0;
  }

  private startRow(level: Level, table: Table, depth: number): void {
    const cells: Cell[] = new Array(table.columns.length);
    cells[0] = ++this.lastId;
    if (table.parentAt >= 0) cells[table.parentAt] = level.row?.[0];
    if (table.fileAt >= 0 && depth === 1) cells[table.fileAt] = this.parser.document.sourceName;
    if (table.pathAt >= 0) cells[table.pathAt] = level.path.fromRow;
    level.row = cells;
    this.reach(level, table.root, cells);
  }

  private reach(level: Level, node: ColumnNode, row: Cell[]): void {
    level.nodes[level.count] = node;
    level.rows[level.count++] = row;
    if (node.ofOwnText.length > 0) level.ownText = "";
    for (let at = 0; at < node.ofElement.length; at++) {
      const column = node.ofElement[at];
      if (row[column.index] !== undefined) throw this.secondValue(column);
      if (column.type !== "xml" && !level.readsText) {
        level.readsText = true;
        level.textStart = this.text.length;
        this.readers++;
      } else if (column.type === "xml" && !level.builder) {
        level.builder = new TreeBuilder(this.parser);
        this.builders.push(level.builder);
      }
    }
  }

  private takeAttribute(level: Level, index: number, isKey: boolean): void {
    const { parser } = this;
    const name = parser.node.attributeName(index);
    let isCovered = isKey || this.builders.length > 0;
    for (let at = 0; at < level.count; at++) {
      const columns = level.nodes[at].ofAttributes.get(name.text);
      if (columns === undefined) continue;
      isCovered = true;
      for (let one = 0; one < columns.length; one++)
        this.set(level.rows[at], columns[one], parser.node.attributeValue(index));
    }
    if (isNilName(parser, name)) level.isNil = saysNil(parser.node.attributeValue(index));
    else if (!isCovered && !declaresNamespace(name.text)) this.noteUncovered(level.path, `/@${name.text}`);
  }

  private leave(level: Level, xml: string | null): void {
    const text = level.readsText ? this.text.slice(level.textStart) : "";
    if (level.readsText && --this.readers === 0) this.text = "";
    if (level.builder) this.builders.pop();
    for (let at = 0; at < level.count; at++) {
      const { ofElement, ofOwnText } = level.nodes[at];
      for (let one = 0; one < ofElement.length; one++) {
        const column = ofElement[one];
        this.set(level.rows[at], column, column.type === "xml" ? xml : level.isNil ? null : text);
      }
      for (let one = 0; one < ofOwnText.length; one++)
        if (level.ownText) this.set(level.rows[at], ofOwnText[one], level.ownText);
    }
    const { path } = level;
    if (level.isBare && !path.leadsToRows && !this.selectNames.has(path.name)) this.noteUncovered(path, "");
    const { table } = path;
    if (!table) return;
    this.rowCounts[table.number]++;
    this.target.add(table, level.row as Cell[]);
  }

  private set(row: Cell[], column: TableColumn, text: string | null): void {
    if (row[column.index] !== undefined) throw this.secondValue(column);
    row[column.index] = text;
    if (text === null || (column.bit === 0 && column.type !== "flag")) return;
    const value = trimmed(text);
    if (value === "") row[column.index] = column.type === "flag" ? "true" : null;
    else if (typesOf(value, column.bit) === 0)
      throw this.error(
        `The value "${brief(value)}" does not fit the column "${column.name}", whose type is ${column.type}. Change its type in the schema.`,
      );
  }

  private secondValue({ name }: TableColumn): XmlError {
    return this.error(`The column "${name}" has a second value in one row. Run without --schema to give it a table.`);
  }

  private error(reason: string): XmlError {
    return this.parser.document.error("BAD_VALUE", reason, this.parser.node.start);
  }

  private noteUncovered(path: ElementPath, suffix: string): void {
    if (this.uncovered.size <= MAX_UNCOVERED) this.uncovered.add(path.text + suffix || "text outside all elements");
  }

  /** The paths in `uncovered`, for a message. */
  describeUncovered(): string {
    const paths = [...this.uncovered];
    return paths.slice(0, MAX_UNCOVERED).join(", ") + (paths.length > MAX_UNCOVERED ? " and more" : "");
  }
}
