// A FILE on the command line may be one document, an archive or a folder.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { XmlError } from "../base/errors.ts";
import { TEMPORARY_SUFFIX } from "../files/sidecar-paths.ts";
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

/** Includes symbolic links to files. Links to folders are not followed, because they may form a cycle. */
function namesUnder(folder: string, prefix = ""): string[] {
  return readdirSync(join(folder, prefix), { withFileTypes: true }).flatMap((entry) => {
    const name = prefix + entry.name;
    // The unfinished output of this command may be in the folder that it reads.
    if (name.endsWith(TEMPORARY_SUFFIX)) return [];
    if (entry.isDirectory()) return namesUnder(folder, `${name}/`);
    return entry.isFile() || (entry.isSymbolicLink() && !isFolder(join(folder, name))) ? [name] : [];
  });
}

/** The paths of the files in a folder that match the `member` glob, sorted by name. */
export async function filesInFolder(file: string, glob: string | undefined, takesMany = true): Promise<string[]> {
  const folder = localPathOf(file) as string;
  const { chooseMembers } = await loadUnpacking();
  try {
    return chooseMembers(namesUnder(folder).sort(), { glob, takesMany }, file).map((name) => join(folder, name));
  } catch (error) {
    throw readFailure(error, file);
  }
}

/**
 * Yields the documents in a FILE argument. Read each one before requesting the next. With `onError`, an archive member
 * that cannot be opened is reported and skipped.
 */
export async function* documentsIn(
  file: string,
  options: ReaderOptions,
  onError?: (error: XmlError) => void,
): AsyncGenerator<Document> {
  for await (const document of documentsAndEnd(file, options, onError)) if (document) yield document;
}

/** Like `documentsIn`, but also yields `undefined` after an archive's last member, while the archive is still open. */
export async function* documentsAndEnd(
  file: string,
  options: ReaderOptions,
  onError?: (error: XmlError) => void,
): AsyncGenerator<Document | undefined> {
  const reportAndSkip = (error: unknown): null => {
    if (!onError || !(error instanceof XmlError) || error.code === "BAD_CALL") throw error;
    onError(error);
    return null;
  };
  if (isFolder(file)) {
    const paths = await filesInFolder(file, options.member).catch(reportAndSkip);
    for (const path of paths ?? []) yield { chunks: sourceOf(path), options: { ...options, member: undefined } };
    return;
  }
  const first = sourceOf(file);
  const documents = new Documents(first);
  try {
    for (
      let chunks: Chunks | null | undefined = first;
      chunks !== undefined;
      chunks = await documents.next()?.catch(reportAndSkip)
    ) {
      if (chunks) yield { chunks, options };
    }
    yield undefined;
  } finally {
    documents.close();
  }
}
