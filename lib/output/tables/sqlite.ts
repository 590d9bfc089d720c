import type { Database, Statement } from "node-sqlite3-wasm";
import { messageOf, XmlError } from "../../base/errors.ts";
import { node } from "../../input/platform.ts";
import { SCHEMA_TABLE, type Schema } from "../../shape/table-schema.ts";
import { type ColumnType, trimmed } from "../../shape/value-types.ts";
import type { TablesOutput } from "./folder.ts";
import type { Cell } from "./splitter.ts";
import type { Table } from "./table-plan.ts";

type Value = string | number | bigint | null;

const TYPES: Partial<Record<ColumnType, string>> = {
  integer: "INTEGER",
  number: "REAL",
  boolean: "INTEGER",
  flag: "INTEGER",
};
/** One statement inserts rows with about this many values, since each call into WebAssembly has a cost. */
const BATCH_VALUES = 400;
/** A string may keep its whole piece of the input in memory, so no row waits for longer than this many characters. */
const MAX_WAITING_CHARACTERS = 4 * 2 ** 20;

export const SQLITE_SIGNATURE = "SQLite format 3\0";

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

function boundValueOf(cell: Cell, type: ColumnType): Value {
  if (typeof cell !== "string" || type === "text" || type === "xml") return cell ?? null;
  const text = trimmed(cell);
  if (type === "boolean" || type === "flag") return Number(text === "true");
  if (type === "integer") return text.length > 15 ? BigInt(text) : Number(text);
  return type === "number" ? Number(text) : text;
}

function definitionOf({ name, columns, parentAt, schema }: Table, tables: Table[]): string {
  const parent = tables.find((other) => other.schema.select === schema.parent);
  const definitions = columns.map((column, at) => {
    const key =
      at === 0 ? " PRIMARY KEY" : at === parentAt && parent ? ` REFERENCES ${quoted(parent.name)} ("_id")` : "";
    return `${quoted(column.name)} ${TYPES[column.type] ?? "TEXT"}${key}`;
  });
  // No table can have the name of this index. To create it afterwards would take memory for all its rows.
  const index = parentAt < 0 ? "" : `CREATE INDEX ${quoted(`${name}:_parent`)} ON ${quoted(name)} ("_parent");`;
  return `CREATE TABLE ${quoted(name)} (${definitions.join(", ")}); ${index}`;
}

/** The library's errors have no code of their own, so all of them count as a failure to write. */
class DatabaseError extends Error {
  readonly errno = 0;
}

class SqliteOutput implements TablesOutput {
  readonly guarded = 0;
  /** For each table: the values of the rows that wait, and its statements for one row and for a batch. */
  private readonly waiting: Value[][];
  private readonly statements: Statement[][];
  private characters = 0;

  constructor(
    private readonly database: Database,
    private readonly tables: Table[],
  ) {
    this.waiting = tables.map(() => []);
    this.statements = tables.map(() => []);
  }

  add(table: Table, cells: Cell[]): void {
    const values = this.waiting[table.number];
    for (let at = 0; at < cells.length; at++) {
      const value = boundValueOf(cells[at], table.columns[at].type);
      if (typeof value === "string") this.characters += value.length;
      values.push(value);
    }
    if (values.length >= BATCH_VALUES) {
      this.insert(table, 1, values);
      this.waiting[table.number] = [];
    }
    if (this.characters > MAX_WAITING_CHARACTERS) this.flush();
  }

  finish(): void {
    this.flush();
    writing(() => this.database.exec("COMMIT"));
  }

  close(): void {
    try {
      for (const statement of this.statements.flat()) statement.finalize();
      this.database.close();
    } catch {
      // This repeats the error of a failed insert, which has been thrown already.
    }
  }

  private flush(): void {
    this.characters = 0;
    for (const table of this.tables) {
      const values = this.waiting[table.number].splice(0);
      const { length } = table.columns;
      for (let at = 0; at < values.length; at += length) this.insert(table, 0, values.slice(at, at + length));
    }
  }

  private insert({ name, number, columns }: Table, kind: 0 | 1, values: Value[]): void {
    const statements = this.statements[number];
    writing(() => {
      if (!statements[kind]) {
        const rows = Array(values.length / columns.length).fill(`(${columns.map(() => "?").join()})`);
        statements[kind] = this.database.prepare(`INSERT INTO ${quoted(name)} VALUES ${rows.join()}`);
      }
      statements[kind].run(values);
    });
  }
}

function writing<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new DatabaseError(messageOf(error), { cause: error });
  }
}

const loadLibrary = async (): Promise<typeof import("node-sqlite3-wasm")> =>
  (await import("node-sqlite3-wasm")).default;

/** The file is temporary until it is complete, so it needs no journal. */
export async function openDatabase(path: string, schema: Schema, tables: Table[]): Promise<TablesOutput> {
  const library = await loadLibrary();
  // The library would create a file that only its owner can read.
  node("fs").writeFileSync(path, "");
  return writing(() => {
    const database = new library.Database(path);
    database.exec(`
      PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF;
      PRAGMA cache_size = -16384; BEGIN; CREATE TABLE ${SCHEMA_TABLE} (json TEXT)`);
    database.run(`INSERT INTO ${SCHEMA_TABLE} VALUES (?)`, JSON.stringify(schema, null, 2));
    for (const table of tables) database.exec(definitionOf(table, tables));
    return new SqliteOutput(database, tables);
  });
}

/** The JSON that a database stores. */
export async function readStoredSchema(path: string): Promise<string> {
  const library = await loadLibrary();
  const { mkdtempSync, rmSync, symlinkSync } = node("fs");
  const { join, resolve } = node("path");
  // The library locks a database with a folder beside it, and the real one may be in a place that cannot be written.
  const scratch = process.platform === "win32" ? undefined : mkdtempSync(join(node("os").tmpdir(), "pulltag-"));
  let database: Database | undefined;
  try {
    if (scratch) symlinkSync(resolve(path), join(scratch, "link"));
    database = new library.Database(scratch ? join(scratch, "link") : path, { readOnly: true });
    return String(database.get(`SELECT json FROM ${SCHEMA_TABLE}`)?.json);
  } catch (error) {
    const reason = `This database has no schema from "pulltag tables": ${messageOf(error)}.`;
    throw new XmlError("BAD_CALL", reason, { source: path });
  } finally {
    database?.close();
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
}
