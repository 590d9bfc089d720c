import type { ByteWriter } from "hyparquet-writer";
import type { ByteBuffer } from "../byte-buffer.ts";
import type { Column } from "./column.ts";
import { boundsOf, dictionaryOf, widthOf } from "./values.ts";

/** What the footer says about one column of a row group, as plain data. */
export interface ChunkFacts {
  size: number;
  uncompressedSize: number;
  /** The size of the dictionary page that it starts with, or 0. */
  dictionarySize: number;
  levels: number;
  nulls: number;
  bounds: number[][] | undefined;
}

type Library = typeof import("hyparquet-writer") &
  typeof import("hyparquet-writer/src/datapage.js") &
  typeof import("hyparquet-writer/src/encoding.js");

const bitsOf = (greatest: number): number => 32 - Math.clz32(greatest);

/** Encodes columns as Parquet pages: one data page for each, after a dictionary page if that pays. */
export class Encoder {
  private readonly header: ByteWriter;
  private readonly levels: ByteWriter;
  private readonly body: ByteWriter;

  constructor(
    readonly library: Library,
    private readonly compress: (bytes: Uint8Array) => Uint8Array,
  ) {
    [this.header, this.levels, this.body] = [0, 1, 2].map(() => new library.ByteWriter());
  }

  encode({ leaf, definitions, repetitions, values }: Column, rows: number, output: ByteBuffer): ChunkFacts {
    const { levels, body } = this;
    const { writeRleBitPackedHybrid: writeRuns } = this.library;
    const start = output.length;
    let count = 0;
    for (let at = 0; at < definitions.length; at++) if (definitions.bytes[at] === leaf.maxDefinition) count++;
    const dictionary = dictionaryOf(values, count, widthOf(leaf));
    levels.index = body.index = 0;
    let saved = 0;
    if (dictionary) {
      const dictionary_page_header = { num_values: dictionary.size, encoding: "PLAIN" } as const;
      saved += this.writePage({ type: "DICTIONARY_PAGE", dictionary_page_header }, dictionary.values.content, output);
      const bits = Math.max(1, bitsOf(dictionary.size - 1));
      body.appendUint8(bits);
      writeRuns(body, dictionary.indexes as unknown as Uint8Array, bits);
    } else if (leaf.type === "BOOLEAN") {
      for (let at = 0; at < count; at += 8)
        body.appendUint8(values.content.subarray(at, at + 8).reduce((byte, bit, shift) => byte | (bit << shift), 0));
    }
    const dictionarySize = output.length - start;
    const data_page_header_v2 = {
      num_values: definitions.length,
      num_nulls: definitions.length - count,
      num_rows: rows,
      encoding: dictionary ? "RLE_DICTIONARY" : "PLAIN",
      repetition_levels_byte_length: writeRuns(levels, repetitions.content, bitsOf(leaf.maxRepetition)),
      definition_levels_byte_length: writeRuns(levels, definitions.content, bitsOf(leaf.maxDefinition)),
      is_compressed: true,
    } as const;
    const data = dictionary || leaf.type === "BOOLEAN" ? body.getBytes() : values.content;
    saved += this.writePage({ type: "DATA_PAGE_V2", data_page_header_v2 }, data, output);
    const size = output.length - start;
    const bounds = boundsOf(dictionary?.values ?? values, leaf);
    return {
      size,
      uncompressedSize: size + saved,
      dictionarySize,
      levels: definitions.length,
      nulls: definitions.length - count,
      bounds,
    };
  }

  /** Returns how many bytes the compression saved. */
  private writePage(
    fields: Omit<Parameters<Library["writePageHeader"]>[1], `${string}compressed_page_size`>,
    data: Uint8Array,
    output: ByteBuffer,
  ): number {
    const { header, levels } = this;
    const compressed = this.compress(data);
    header.index = 0;
    this.library.writePageHeader(header, {
      ...fields,
      uncompressed_page_size: levels.index + data.length,
      compressed_page_size: levels.index + compressed.length,
    });
    for (const bytes of [header.getBytes(), levels.getBytes(), compressed]) output.addBytes(bytes);
    return data.length - compressed.length;
  }
}

async function newEncoder(): Promise<Encoder> {
  const library = {
    ...(await import("hyparquet-writer")),
    ...(await import("hyparquet-writer/src/datapage.js")),
    ...(await import("hyparquet-writer/src/encoding.js")),
  };
  const compress =
    typeof WebAssembly === "undefined"
      ? (await import("hyparquet-writer/src/snappy.js")).snappyCompress
      : (await import("hysnappy")).snappyCompressor();
  return new Encoder(library, compress);
}

let loading: Promise<Encoder> | undefined;

export function loadEncoder(): Promise<Encoder> {
  loading ??= newEncoder();
  return loading;
}
