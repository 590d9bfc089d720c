// A FILE on the command line may be one document, an archive or a folder.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { XmlError } from "../base/errors.ts";
import { type Chunks, readFailure } from "../input/chunks.ts";
import { type Document, Documents } from "../input/documents.ts";
import { loadUnpacking } from "../input/layers.ts";
import type { ReaderOptions } from "../input/options.ts";
import { localPathOf } from "../input/source.ts";
import { sourceOf } from "./flags.ts";

export function isFolder(file: string): boolean {
  try {
    return file !== "-" && statSync(localPathOf(file) ?? "").isDirectory();
  } catch {
    // Reading it reports why it cannot be opened.
    return false;
  }
}

/** Links to files count, but links to folders are not followed, since they may form a circle. */
function namesUnder(folder: string, lead = ""): string[] {
  return readdirSync(join(folder, lead), { withFileTypes: true }).flatMap((entry) => {
    const name = lead + entry.name;
    if (entry.isDirectory()) return namesUnder(folder, `${name}/`);
    return entry.isFile() || (entry.isSymbolicLink() && !isFolder(join(folder, name))) ? [name] : [];
  });
}

/** The paths of the files that `member` chooses in a folder, in the order of their names. */
export async function filesInFolder(file: string, glob: string | undefined, takesMany = true): Promise<string[]> {
  const folder = localPathOf(file) as string;
  const { chooseMembers } = await loadUnpacking();
  try {
    return chooseMembers(namesUnder(folder).sort(), { glob, takesMany }, file).map((name) => join(folder, name));
  } catch (error) {
    throw readFailure(error, file);
  }
}

/** Each must be read before the next is asked for. With `onFault`, a member that cannot be opened is passed over. */
export async function* documentsIn(
  file: string,
  options: ReaderOptions,
  onFault?: (error: XmlError) => void,
): AsyncGenerator<Document> {
  for await (const document of documentsAndEnd(file, options, onFault)) if (document) yield document;
}

/** As `documentsIn`, with `undefined` after an archive's last member, while the archive is still open. */
export async function* documentsAndEnd(
  file: string,
  options: ReaderOptions,
  onFault?: (error: XmlError) => void,
): AsyncGenerator<Document | undefined> {
  const passOver = (error: unknown): null => {
    if (!onFault || !(error instanceof XmlError) || error.code === "BAD_CALL") throw error;
    onFault(error);
    return null;
  };
  if (isFolder(file)) {
    const paths = await filesInFolder(file, options.member).catch(passOver);
    for (const path of paths ?? []) yield { chunks: sourceOf(path), options: { ...options, member: undefined } };
    return;
  }
  const first = sourceOf(file);
  const documents = new Documents(first);
  try {
    for (
      let chunks: Chunks | null | undefined = first;
      chunks !== undefined;
      chunks = await documents.next()?.catch(passOver)
    ) {
      if (chunks) yield { chunks, options };
    }
    yield undefined;
  } finally {
    documents.close();
  }
}
