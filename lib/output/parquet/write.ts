import type { CompiledField } from "../../records/fields.ts";
import type { WriteText } from "../batches.ts";
import { LineSplitter } from "./lines.ts";
import { RowGroup } from "./row-group.ts";
import { tableOf } from "./schema.ts";

/**
 * Converts the NDJSON that `produce` writes into a Parquet file with a column for each field. NDJSON is used because
 * threads, ranges and queue workers can all produce it. If `produce` fails, the footer is not written, so no reader
 * accepts the output.
 */
export async function writeParquet<T>(
  fields: CompiledField[],
  write: WriteText,
  produce: (write: WriteText) => Promise<T>,
): Promise<T> {
  const { ByteWriter, ParquetWriter } = await import("hyparquet-writer");
  const { schema, columns } = tableOf(fields);
  const bytes = new ByteWriter();
  const parquet = new ParquetWriter({ writer: bytes, schema });
  const splitter = new LineSplitter();
  let group = new RowGroup(columns);

  async function flush(): Promise<void> {
    await write(bytes.getBytes());
    // This empties the buffer. The position in the file is tracked separately, in `offset`.
    bytes.index = 0;
  }

  async function writeGroup(): Promise<void> {
    await parquet.write({ columnData: group.columns, rowGroupSize: group.rows });
    group = new RowGroup(columns);
    await flush();
  }

  const result = await produce(async (chunk) => {
    for (const line of splitter.linesOf(chunk)) {
      group.add(JSON.parse(line));
      if (group.isFull) await writeGroup();
    }
  });
  if (group.rows > 0) await writeGroup();
  await parquet.finish();
  await flush();
  return result;
}
