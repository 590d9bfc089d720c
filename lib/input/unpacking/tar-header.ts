import type { extract, Header } from "tar-stream";
import { fromStoredName } from "./stored-name.ts";
import { BLOCK_SIZE, type TarInput } from "./tar-input.ts";

export interface TarEntry {
  name: string;
  /** How many bytes follow the header, without padding. */
  size: number;
  kind: "file" | "sparse" | "other";
}

const ZERO_BLOCK = Buffer.alloc(BLOCK_SIZE);
const TYPE_OFFSET = 156;
const GLOBAL_TYPE = "g".charCodeAt(0);
const SPARSE_TYPE = "S".charCodeAt(0);
/** Where a GNU sparse header, and each block that extends it, says that another such block follows. */
const SPARSE_HEADER_CONTINUES = 482;
const SPARSE_BLOCK_CONTINUES = 504;

async function toEntry(header: Header, lastBlock: Buffer, input: TarInput): Promise<TarEntry> {
  const pax = (header.pax ?? {}) as Record<string, string>;
  const name = fromStoredName(pax["GNU.sparse.name"] ?? header.name);
  const size = header.type === "directory" ? 0 : header.size;
  if (lastBlock[TYPE_OFFSET] === SPARSE_TYPE) {
    let continues = lastBlock[SPARSE_HEADER_CONTINUES];
    while (continues) continues = (await input.readBlock())[SPARSE_BLOCK_CONTINUES];
    return { name, size, kind: "sparse" };
  }
  if (Object.keys(pax).some((key) => key.startsWith("GNU.sparse."))) return { name, size, kind: "sparse" };
  const isFile = (header.type === "file" || header.type === "contiguous-file") && name !== "" && !name.endsWith("/");
  return { name, size, kind: isFile ? "file" : "other" };
}

/**
 * Reads an entry's header with its GNU and pax extensions, or returns `undefined` after the end marker.
 *
 * tar-stream receives only the headers. With the whole stream, it would need a copy of all content, and would accept a
 * tar that is truncated between members.
 */
export async function readTarHeader(input: TarInput, createParser: typeof extract): Promise<TarEntry | undefined> {
  let block = await input.readBlock();
  if (block.equals(ZERO_BLOCK)) {
    if ((await input.readBlock()).equals(ZERO_BLOCK)) return undefined;
    throw input.corruptDataError("a header is blank");
  }
  const startsWithGlobalHeader = block[TYPE_OFFSET] === GLOBAL_TYPE;
  // With this highWaterMark, every block that emits neither "entry" nor "error" emits "drain".
  const parser = createParser({ highWaterMark: 1 });
  let settle: (outcome?: Header | Error) => void;
  parser.on("entry", (header) => settle(header));
  parser.on("error", (error) => settle(error));
  parser.on("drain", () => settle());
  try {
    for (;;) {
      const outcome = await new Promise<Header | Error | undefined>((resolve) => {
        settle = resolve;
        parser.write(block);
      });
      if (outcome instanceof Error) throw input.corruptDataError("a header is invalid", undefined, outcome);
      if (outcome) return await toEntry(outcome, block, input);
      const previous = block;
      block = await input.readBlock();
      // A global header belongs to no entry, so the end marker may follow it.
      if (startsWithGlobalHeader && previous.equals(ZERO_BLOCK) && block.equals(ZERO_BLOCK)) return undefined;
    }
  } finally {
    parser.destroy();
  }
}
