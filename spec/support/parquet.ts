import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import { DataType, tableFromIPC } from "apache-arrow";
import { readParquet } from "parquet-wasm/node";

/** Runs SQL in a database in memory, and gives the rows of the last statement as arrays. */
export async function duckdb(sql) {
  const instance = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(sql)).getRowsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** The rows of Parquet files as DuckDB reads them, in the form that they would have in NDJSON. */
export async function parquetRows(files) {
  return (await duckdb(`SELECT to_json(whole_row) FROM read_parquet('${files}') whole_row`)).map(([json]) =>
    JSON.parse(json),
  );
}

function plainOf(value, type) {
  if (value === null) return null;
  if (DataType.isList(type)) return [...value].map((item) => plainOf(item, type.valueType));
  if (DataType.isMap(type))
    return Object.fromEntries([...value].map(([key, item]) => [key, plainOf(item, type.valueType)]));
  if (!DataType.isStruct(type)) return value;
  return Object.fromEntries(type.children.map((field) => [field.name, plainOf(value[field.name], field.type)]));
}

/** The rows of a Parquet file as arrow-rs reads them, which is stricter than DuckDB. */
export function arrowRows(file) {
  const table = tableFromIPC(readParquet(readFileSync(file)).intoIPCStream());
  return [...table].map((row) =>
    Object.fromEntries(table.schema.fields.map(({ name, type }) => [name, plainOf(row[name], type)])),
  );
}
