import type { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { ByteBuffer } from "../byte-buffer.ts";
import type { ChunkFacts, Encoder } from "./encoder.ts";
import { type GroupFacts, RowGroup } from "./row-group.ts";
import { type Leaf, leavesOf, type Schema } from "./schema.ts";

type Chunk = ParquetWriter["row_groups"][number]["columns"][number];

function boundOf({ type }: Leaf, bound: number[], isGreatest: boolean): Uint8Array | bigint | number | boolean {
  const bytes = Uint8Array.from(bound);
  const view = new DataView(bytes.buffer);
  if (type === "BYTE_ARRAY") return bytes;
  if (type === "BOOLEAN") return bytes[0] === 1;
  // The format asks for both zeros to be within the bounds.
  if (type === "DOUBLE") return view.getFloat64(0, true) || (isGreatest ? 0 : -0);
  return type === "INT64" ? view.getBigInt64(0, true) : view.getInt32(0, true);
}

function chunkOf(
  leaf: Leaf,
  { size, uncompressedSize, dictionarySize, levels, nulls, bounds }: ChunkFacts,
  offset: number,
): Chunk {
  return {
    file_offset: BigInt(offset),
    meta_data: {
      type: leaf.type,
      encodings: dictionarySize > 0 ? ["PLAIN", "RLE", "RLE_DICTIONARY"] : ["PLAIN", "RLE"],
      path_in_schema: leaf.path,
      codec: "SNAPPY",
      num_values: BigInt(levels),
      total_compressed_size: BigInt(size),
      total_uncompressed_size: BigInt(uncompressedSize),
      data_page_offset: BigInt(offset + dictionarySize),
      dictionary_page_offset: dictionarySize > 0 ? BigInt(offset) : undefined,
      statistics: {
        null_count: BigInt(nulls),
        min_value: bounds && boundOf(leaf, bounds[0], false),
        max_value: bounds && boundOf(leaf, bounds[1], true),
      },
    },
  };
}

/** Lays out a Parquet file. The caller writes the bytes in `output`, and then empties it. */
export class ParquetFile {
  /** The rows that are not yet encoded. */
  readonly group: RowGroup;
  private readonly ends: ByteWriter;
  private readonly footer: ParquetWriter;
  private offset: number;

  constructor(
    schema: Schema,
    private readonly encoder: Encoder,
    readonly output = new ByteBuffer(),
  ) {
    this.group = new RowGroup(leavesOf(schema));
    this.ends = new encoder.library.ByteWriter();
    this.footer = new encoder.library.ParquetWriter({ writer: this.ends, schema, statisticsTruncateLength: 64 });
    this.offset = this.ends.index;
    output.addBytes(this.ends.getBytes());
  }

  endGroup(): void {
    if (this.group.rows > 0) this.noteGroup(this.group.encode(this.encoder, this.output));
  }

  /** Adds a row group that was encoded elsewhere. */
  addGroup(facts: GroupFacts, bytes: Uint8Array): void {
    this.endGroup();
    this.output.addBytes(bytes);
    this.noteGroup(facts);
  }

  finish(): void {
    const { group, footer, ends, output } = this;
    // The library writes an empty list of row groups in a form that some readers refuse.
    if (group.rows > 0 || footer.row_groups.length === 0) this.noteGroup(group.encode(this.encoder, output));
    ends.index = 0;
    footer.finish();
    output.addBytes(ends.getBytes());
  }

  private noteGroup({ rows, chunks }: GroupFacts): void {
    const start = this.offset;
    const columns = chunks.map((facts, at) => {
      this.offset += facts.size;
      return chunkOf(this.group.columns[at].leaf, facts, this.offset - facts.size);
    });
    this.footer.num_rows += BigInt(rows);
    this.footer.row_groups.push({
      columns,
      num_rows: BigInt(rows),
      total_byte_size: BigInt(chunks.reduce((sum, { uncompressedSize }) => sum + uncompressedSize, 0)),
      total_compressed_size: BigInt(this.offset - start),
    });
  }
}
