// The stored format that describes the tables of a document.
import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { COLUMN_TYPES, type ColumnType } from "./value-types.ts";

export interface ColumnSchema {
  name: string;
  /** A path down from the row's element. */
  path: string;
  type: ColumnType;
}

export interface TableSchema {
  name: string;
  /** A union of absolute paths to the elements that are its rows. */
  select: string;
  hasPath: boolean;
  /** The `select` of the table that has the parents of all its rows, if there is one. */
  parent?: string;
  columns: ColumnSchema[];
}

export interface Schema {
  version: 1;
  tables: TableSchema[];
}

export const MAX_TABLES = 1000;
/** SQLite allows 2,000, and pulltag adds up to four. */
export const MAX_COLUMNS = 1996;
export const ADDED_COLUMNS = ["_id", "_parent", "_file", "_path"];
export const SCHEMA_TABLE = "_schema";

/** Names that differ only in these ways are the same to SQL, or to some file systems. */
export const foldName = (name: string): string => name.normalize().toLowerCase();

/** SQLite reserves the first form, and Windows the others. */
export const isReservedTableName = (name: string): boolean => /^(sqlite_.*|con|prn|aux|nul|com\d|lpt\d)$/is.test(name);

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

/** Checks everything but the paths, which are checked when they are compiled. Other keys are kept. */
export function parseSchema(json: string, source: string): Schema {
  function check(isValid: unknown, problem: string): asserts isValid {
    if (!isValid) throw new XmlError("BAD_CALL", `This is not a valid schema: ${problem}.`, { source });
  }
  function checkNames(items: unknown[], what: string, reserved: string[]): asserts items is Record<string, unknown>[] {
    const known = new Set(reserved);
    for (const item of items) {
      check(
        isObject(item) && typeof item.name === "string" && /^\P{Cc}+$/u.test(item.name),
        `each ${what} needs a "name"`,
      );
      check(
        known.size < known.add(foldName(item.name)).size,
        `the ${what} name "${brief(item.name)}" is reserved or used twice`,
      );
    }
  }
  let schema: unknown;
  try {
    schema = JSON.parse(json.replace(/^\ufeff/, ""));
  } catch (error) {
    check(false, (error as Error).message);
  }
  check(isObject(schema) && Array.isArray(schema.tables), 'it needs a list of "tables"');
  check(schema.version === 1, `its "version" is ${JSON.stringify(schema.version)}, and this release reads version 1`);
  const tables: unknown[] = schema.tables;
  check(tables.length <= MAX_TABLES, `it has more than ${MAX_TABLES} tables`);
  checkNames(tables, "table", [SCHEMA_TABLE]);
  for (const { name, select, hasPath, columns } of tables) {
    const table = `the table "${brief(name as string)}"`;
    check(
      /^[^./\\:*?"<>|][^/\\:*?"<>|]*$/.test(name as string) && !isReservedTableName(name as string),
      `${table} cannot have that name, because it must also work as the name of a file`,
    );
    check(typeof select === "string" && Array.isArray(columns), `${table} needs a "select" and a list of "columns"`);
    check(hasPath === undefined || typeof hasPath === "boolean", `"hasPath" of ${table} must be true or false`);
    check(columns.length <= MAX_COLUMNS, `${table} has more than ${MAX_COLUMNS} columns`);
    checkNames(columns, "column", ADDED_COLUMNS);
    for (const column of columns) {
      const subject = `the column "${brief(column.name as string)}" of ${table}`;
      check(typeof column.path === "string", `${subject} needs a "path"`);
      check(
        COLUMN_TYPES.includes(column.type as ColumnType),
        `the "type" of ${subject} must be one of ${COLUMN_TYPES.join(", ")}`,
      );
    }
  }
  return schema as unknown as Schema;
}
