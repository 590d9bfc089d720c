import { StringDecoder } from "node:string_decoder";
import { NO_BYTES } from "../chunks.ts";
import { fromStoredName } from "./archive.ts";
import type { Program } from "./program.ts";

/** Any entry of a 7z archive except a folder. */
export interface Entry {
  /** As 7-Zip prints it. */
  path: string;
  name: string;
  size: number;
  crc: number | undefined;
  /** The solid block that contains it, or `""`. */
  block: string;
  method: string;
  isEncrypted: boolean;
  /** A link is not a member, but its target takes up bytes in the output. */
  isRegular: boolean;
}

function entryOf(fields: Map<string, string>): Entry | undefined {
  const path = fields.get("Path");
  const attributes = fields.get("Attributes") ?? "";
  if (path === undefined || /^[A-Z]*D/.test(attributes) || fields.get("Folder") === "+") return undefined;
  const crc = fields.get("CRC");
  return {
    path,
    name: fromStoredName(process.platform === "win32" ? path.replaceAll("\\", "/") : path),
    size: Number(fields.get("Size") ?? 0),
    crc: crc ? Number.parseInt(crc, 16) : undefined,
    block: fields.get("Block") ?? "",
    method: fields.get("Method") ?? "",
    isEncrypted: fields.get("Encrypted") === "+",
    // A file that was added from standard input has the mode of a pipe or socket, but it has content.
    isRegular:
      !(Number(fields.get("Size")) > 0 ? /(^| )[ld][-r][-w]/ : /(^| )[lcbpsd][-r][-w]/).test(attributes) &&
      fields.get("Anti") !== "+",
  };
}

/** Reads the output of `7z l -slt -ba`: lines of `Key = value`, with an empty line after each entry. */
export async function readListing(program: Program): Promise<Entry[]> {
  const entries: Entry[] = [];
  const decoder = new StringDecoder();
  const fields = new Map<string, string>();
  let rest = "";
  for (let isEnded = false; !isEnded; ) {
    const bytes = await program.read();
    isEnded = !bytes;
    const lines = (rest + (bytes ? decoder.write(bytes) : "\n\n")).split(/\r?\n/);
    rest = lines.pop() ?? "";
    for (const line of lines) {
      const split = line.indexOf(" = ");
      if (split > 0) fields.set(line.slice(0, split), line.slice(split + 3));
      if (line) continue;
      const entry = entryOf(fields);
      if (entry) entries.push(entry);
      fields.clear();
    }
  }
  return entries;
}

/** One run of `7z x -so`, whose output is the bytes of its entries with nothing between them. */
export class SevenZipRun {
  private readonly starts = new Map<Entry, number>();
  private position = 0;
  private buffered = NO_BYTES;

  constructor(
    readonly program: Program,
    entries: readonly Entry[],
  ) {
    let start = 0;
    for (const entry of entries) {
      this.starts.set(entry, start);
      start += entry.size;
    }
  }

  /** How many bytes come before an entry, or `undefined` if this run does not output it. */
  distanceTo(entry: Entry): number | undefined {
    const start = this.starts.get(entry);
    return start === undefined ? undefined : start - this.position;
  }

  /** The next bytes of an entry from `offset` on, or `null` if the output ends first. Earlier output is skipped. */
  async read(entry: Entry, offset: number, isCancelled: () => boolean): Promise<Uint8Array | null> {
    const start = (this.starts.get(entry) ?? 0) + offset;
    while (this.position + this.buffered.length <= start) {
      const bytes = await this.program.read();
      if (!bytes) return null;
      this.position += this.buffered.length;
      this.buffered = bytes;
      if (isCancelled()) return null;
    }
    const from = start - this.position;
    return this.buffered.subarray(from, from + entry.size - offset);
  }
}
