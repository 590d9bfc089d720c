import { StringDecoder } from "node:string_decoder";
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
    name: (process.platform === "win32" ? path.replaceAll("\\", "/") : path).replace(/^(\.?\/)+/, ""),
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
