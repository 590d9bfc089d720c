import type { Stats } from "node:fs";
import { XmlError } from "../base/errors.ts";
import { readFailure } from "../input/chunks.ts";
import { detectFormat } from "../input/compression.ts";
import { node } from "../input/platform.ts";
import { FileEncoding } from "./file-encoding.ts";
import { Column, type NodeTable } from "./store/node-table.ts";
import { readTable } from "./store/read-table.ts";
import { Turns } from "./turns.ts";

/** A file is kept in memory and parsed again after each edit, so its size is limited. */
export const MAX_FILE_BYTES: number = 16 * 2 ** 20;
const MAX_CACHED_FILES = 1000;

/** A file's content as it was read. Neither part ever changes, so requests can share them. */
export interface ParsedFile {
  encoding: FileEncoding;
  table: NodeTable;
}

/** The most recently read version of each file. The references are weak, so this keeps nothing in memory. */
const latest = new Map<string, { encoding: WeakRef<FileEncoding>; table: WeakRef<NodeTable> }>();
/** Requests that arrive together take turns, so that only the first one parses the file. */
const turns = new Turns();

export function tooLarge(name: string): XmlError {
  return new XmlError(
    "LIMIT",
    `"${name}" is, or would become, larger than the ${MAX_FILE_BYTES / 2 ** 20} MiB that a form can edit.`,
  );
}

/** Returns the `Stats` of a file. Throws if it is too large or is a pipe or device. */
export async function statusOf(path: string, name: string): Promise<Stats> {
  const status = await node("fs")
    .promises.stat(path)
    .catch((error) => Promise.reject(readFailure(error, name)));
  if (status.size > MAX_FILE_BYTES) throw tooLarge(name);
  // Reading a pipe might never end, and its size is unknown.
  if (status.isFile() || status.isDirectory()) return status;
  throw new XmlError("NOT_A_FILE", "This is not a regular file.", { source: name });
}

/** False if the nodes may depend on another file, such as a DTD, which can change independently. */
export function isShareable(table: NodeTable): boolean {
  return !/SYSTEM|PUBLIC|&#/.test(table.text.slice(0, table.get(0, Column.Start)));
}

/** Reads a file, and parses it unless it is unchanged. Bytes are compared, since timestamps can be too coarse. */
export async function readParsedFile(path: string, name: string): Promise<ParsedFile> {
  const endTurn = await turns.take(path);
  return readOrReuse(path, name).finally(endTurn);
}

async function readOrReuse(path: string, name: string): Promise<ParsedFile> {
  const bytes = await node("fs")
    .promises.readFile(path)
    .catch((error) => Promise.reject(readFailure(error, name)));
  if (detectFormat(bytes) !== undefined)
    throw new XmlError("EDIT", `"${name}" is compressed, so a form cannot edit it. Decompress it first.`);
  const known = { encoding: latest.get(path)?.encoding.deref(), table: latest.get(path)?.table.deref() };
  if (known.table && known.encoding?.hasSameBytes(bytes)) return known as ParsedFile;
  const encoding = new FileEncoding(bytes, name);
  const table = await readTable(encoding.text, path, name);
  if (latest.size === MAX_CACHED_FILES) latest.clear();
  if (isShareable(table)) latest.set(path, { encoding: new WeakRef(encoding), table: new WeakRef(table) });
  return { encoding, table };
}
