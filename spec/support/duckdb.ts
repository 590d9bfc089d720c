import { DuckDBInstance } from "@duckdb/node-api";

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
