import { XmlError } from "../../base/errors.ts";
import { compileColumnPath, compileSelect, type NameStep } from "../../shape/schema-paths.ts";
import type { Schema, TableSchema } from "../../shape/table-schema.ts";
import { bitOf, type ColumnType } from "../../shape/value-types.ts";

export interface TableColumn {
  name: string;
  type: ColumnType;
  /** See `bitOf`. */
  bit: number;
  /** Its index in a row. */
  index: number;
}

/** The columns that read one element of a row, or something below it. */
export class ColumnNode {
  readonly ofElement: TableColumn[] = [];
  readonly ofOwnText: TableColumn[] = [];
  readonly ofAttributes = new Map<string, TableColumn[]>();
  readonly children = new Map<string, ColumnEdge>();
}

/** The nodes for the children of one name: for all of them, and by the value of an attribute. */
export interface ColumnEdge {
  always: ColumnNode | undefined;
  byKey: { name: string; nodes: Map<string | null, ColumnNode> }[];
}

function obtain<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

function nodeBelow(node: ColumnNode, { name, key }: NameStep): ColumnNode {
  const edge = obtain(node.children, name, () => ({ always: undefined, byKey: [] }));
  if (!key) {
    edge.always ??= new ColumnNode();
    return edge.always;
  }
  if (!edge.byKey.some((one) => one.name === key.name)) edge.byKey.push({ name: key.name, nodes: new Map() });
  const { nodes } = edge.byKey.find((one) => one.name === key.name) as ColumnEdge["byKey"][number];
  return obtain(nodes, key.value, () => new ColumnNode());
}

export class Table {
  readonly name: string;
  /** All of them, starting with those that pulltag adds. */
  readonly columns: TableColumn[] = [];
  /** The indexes of the added columns, or -1. `_id` is the first. */
  readonly parentAt: number;
  readonly fileAt: number;
  readonly pathAt: number;
  readonly root = new ColumnNode();
  readonly selects: NameStep[][];

  constructor(
    readonly schema: TableSchema,
    readonly number: number,
  ) {
    this.name = schema.name;
    this.selects = compileSelect(schema.select, `table "${schema.name}"`);
    const isRoot = (steps: NameStep[]): boolean => steps.length === 1 && !steps[0].isDeep;
    this.add("_id", "integer");
    this.parentAt = this.selects.every(isRoot) ? -1 : this.add("_parent", "integer").index;
    this.fileAt = this.selects.some(isRoot) ? this.add("_file", "text").index : -1;
    this.pathAt = schema.hasPath ? this.add("_path", "text").index : -1;
    for (const { name, path, type } of schema.columns) {
      const subject = `column "${name}" of table "${schema.name}"`;
      const { steps, end } = compileColumnPath(path, subject);
      if (type === "xml" && end !== "element")
        throw new XmlError("BAD_CALL", 'The type "xml" needs a path that ends at an element.', { source: subject });
      const node = steps.reduce(nodeBelow, this.root);
      const list =
        end === "element"
          ? node.ofElement
          : end === "text()"
            ? node.ofOwnText
            : obtain(node.ofAttributes, end.attribute, () => []);
      list.push(this.add(name, type));
    }
  }

  private add(name: string, type: ColumnType): TableColumn {
    const column = { name, type, bit: bitOf(type), index: this.columns.length };
    this.columns.push(column);
    return column;
  }
}

/** The `select` paths of all tables, with their common steps merged. */
class SelectNode {
  table: Table | undefined = undefined;
  readonly children = new Map<string, SelectNode>();
  /** The steps that follow `//`. This node applies at every depth below. */
  deep: SelectNode | undefined = undefined;
}

/** More paths than this are worked out again for each element. */
const MAX_REMEMBERED_PATHS = 100_000;

/** A path from the root that has occurred in a document. */
export class ElementPath {
  readonly table: Table | undefined;
  /** The steps from the nearest row above. */
  readonly fromRow: string;
  private readonly children = new Map<string, ElementPath>();

  private constructor(
    readonly name: string,
    private readonly parent: ElementPath | undefined,
    /** The select paths that have led here, and those that apply at every depth from here on. */
    private readonly nodes: SelectNode[],
    private readonly deep: SelectNode[],
    private readonly remembered: { count: number },
  ) {
    const [table, other] = new Set(nodes.flatMap((node) => node.table ?? []));
    if (other) throw inTwoTables(this.text, table, other);
    this.table = table;
    this.fromRow = parent?.parent && !parent.table ? `${parent.fromRow}/${name}` : name;
  }

  static documentOf(tables: Table[]): ElementPath {
    const top = new SelectNode();
    for (const table of tables) {
      for (const steps of table.selects) {
        let node = top;
        for (const { name, isDeep } of steps) {
          if (isDeep) node.deep ??= new SelectNode();
          node = obtain((isDeep ? (node.deep as SelectNode) : node).children, name, () => new SelectNode());
        }
        if (node.table && node.table !== table) throw inTwoTables(table.schema.select, node.table, table);
        node.table = table;
      }
    }
    return new ElementPath("", undefined, [top], top.deep ? [top.deep] : [], { count: 0 });
  }

  get text(): string {
    let text = "";
    for (let path: ElementPath = this; path.parent; path = path.parent) text = `/${path.name}${text}`;
    return text;
  }

  /** Whether it is a row, or there may be rows below it. */
  get leadsToRows(): boolean {
    return this.nodes.length + this.deep.length > 0;
  }

  child(name: string): ElementPath {
    return this.children.get(name) ?? this.newChild(name);
  }

  private newChild(name: string): ElementPath {
    const nodes = [...this.nodes, ...this.deep].flatMap((node) => node.children.get(name) ?? []);
    const deep = [...new Set([...this.deep, ...nodes.flatMap((node) => node.deep ?? [])])];
    const path = new ElementPath(name, this, nodes, deep, this.remembered);
    if (this.remembered.count++ < MAX_REMEMBERED_PATHS) this.children.set(name, path);
    return path;
  }
}

function inTwoTables(path: string, one: Table, other: Table): XmlError {
  return new XmlError("BAD_CALL", `The schema puts "${path}" in two tables, "${one.name}" and "${other.name}".`);
}

export const tablesOf = ({ tables }: Schema): Table[] => tables.map((table, number) => new Table(table, number));
