// Threads and queue workers send rows to the writer of a Parquet file as frames. A frame is the size of its body and of
// its header, the body, and the header as JSON. The body is an encoded row group or, if there are too few rows for a
// group of their own, the buffers of their columns.
import { ByteBuffer } from "../byte-buffer.ts";
import { type Encoder, loadEncoder } from "./encoder.ts";
import { ParquetFile } from "./file.ts";
import { GROUP_BYTES, type GroupFacts, type RowGroup } from "./row-group.ts";
import type { Schema } from "./schema.ts";

type Header = GroupFacts | { rows: number; lengths: number[] };
type Write = (data: string | Uint8Array) => unknown;

const SIZES = 8;
const MIN_GROUP_BYTES = GROUP_BYTES / 8;

/** Moves the rows of a group into a frame. */
export function writeFrame(group: RowGroup, encoder: Encoder, output: ByteBuffer): void {
  const start = output.length;
  output.addBytes(new Uint8Array(SIZES));
  let header: Header;
  if (group.size >= MIN_GROUP_BYTES) header = group.encode(encoder, output);
  else {
    const buffers = group.columns.flatMap((column) => column.buffers);
    header = { rows: group.rows, lengths: buffers.map(({ length }) => length) };
    for (const { content } of buffers) output.addBytes(content);
    group.clear();
  }
  const end = output.length;
  output.addText(JSON.stringify(header));
  output.view.setUint32(start, end - start - SIZES, true);
  output.view.setUint32(start + 4, output.length - end, true);
}

function addFrame(file: ParquetFile, header: Header, body: Uint8Array): void {
  if ("chunks" in header) {
    file.addGroup(header, body);
    return;
  }
  let start = 0;
  for (const [at, buffer] of file.group.columns.flatMap((column) => column.buffers).entries()) {
    buffer.addBytes(body.subarray(start, start + header.lengths[at]));
    start += header.lengths[at];
  }
  file.group.rows += header.rows;
  if (file.group.size >= GROUP_BYTES) file.endGroup();
}

/**
 * Makes the frames that `produce` writes into a Parquet file. A chunk may end anywhere. If `produce` fails, the footer
 * is not written, so no reader accepts the output.
 */
export async function writeParquet<T>(schema: Schema, write: Write, produce: (write: Write) => Promise<T>): Promise<T> {
  const file = new ParquetFile(schema, await loadEncoder());
  const frames = new ByteBuffer();

  async function flush(): Promise<void> {
    await write(file.output.content);
    file.output.length = 0;
  }

  const result = await produce(async (chunk) => {
    // The format has no head, separator or tail.
    if (typeof chunk === "string") return;
    frames.addBytes(chunk);
    const { bytes, view, length } = frames;
    let start = 0;
    while (start + SIZES <= length) {
      const bodyEnd = start + SIZES + view.getUint32(start, true);
      const end = bodyEnd + view.getUint32(start + 4, true);
      if (end > length) break;
      addFrame(
        file,
        JSON.parse(new TextDecoder().decode(bytes.subarray(bodyEnd, end))),
        bytes.subarray(start + SIZES, bodyEnd),
      );
      start = end;
    }
    if (start > 0) bytes.copyWithin(0, start, length);
    frames.length -= start;
    if (file.output.length > SIZES) await flush();
  });
  file.finish();
  await flush();
  return result;
}
