import { DOCUMENT_SCOPE, innerScope, type Scope } from "../../parse/scope.ts";
import type { Tree, XmlElement } from "../../tree/element.ts";
import { xpathEvaluator } from "../../tree/evaluate.ts";
import { isLeaf, type TreeNode } from "../../tree/leaf.ts";
import { NO_BINDINGS } from "../../tree/plans.ts";
import { Flag, type NodeTable } from "./node-table.ts";
import { StoredElement, type StoredTree } from "./stored-element.ts";
import { TableStore } from "./table-store.ts";

const MAX_CACHED_SCOPES = 2000;

/**
 * A tree view of a table, for the duration of one query. Queries are synchronous, so only one query's objects are in
 * memory at a time, however many requests there are.
 */
class QueryTree implements Tree, StoredTree {
  readonly bindings = NO_BINDINGS;
  readonly xmlns = true;
  readonly store: TableStore;
  private readonly root: StoredElement = new StoredElement(this, 0);
  private readonly scopes = new Map<number, Scope>();

  constructor(
    readonly table: NodeTable,
    readonly name: string,
  ) {
    this.store = new TableStore(this);
  }

  elementAt(row: number): XmlElement {
    return (row === 0 ? this.root : new StoredElement(this, row)) as unknown as XmlElement;
  }

  scopeAt(element: number): Scope {
    const { table, scopes } = this;
    let row = element;
    while (row >= 0 && !table.has(row, Flag.Scope)) row = table.parent(row);
    if (row < 0) return DOCUMENT_SCOPE;
    const scope = scopes.get(row) ?? this.newScope(row);
    if (scopes.size === MAX_CACHED_SCOPES) scopes.clear();
    scopes.set(row, scope);
    return scope;
  }

  private newScope(element: number): Scope {
    const scope = innerScope(this.scopeAt(this.table.parent(element)), -1);
    for (const [name, value] of Object.entries(this.elementAt(element).attributes)) {
      if (name === "xmlns") scope.defaultNamespace = value;
      if (name === "xml:lang") scope.language = value;
      if (name === "xmlns" || name.startsWith("xmlns:")) scope.bindings.set(name.slice("xmlns:".length), value);
    }
    return scope;
  }
}

/** Evaluates an XPath from an element. `take` must not keep references to the nodes. */
export function query<T>(table: NodeTable, name: string, row: number, path: string, take: (nodes: TreeNode[]) => T): T {
  return take(xpathEvaluator(path, NO_BINDINGS)([new QueryTree(table, name).elementAt(row)]));
}

/** The row of a node that a query found, if it is an element. */
export function rowOf(node: TreeNode | undefined): number | undefined {
  return node === undefined || isLeaf(node) ? undefined : (node as unknown as StoredElement).row;
}
