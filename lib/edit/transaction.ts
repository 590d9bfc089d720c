import { codeOf, XmlError } from "../base/errors.ts";
import { EditedDocument } from "./document.ts";
import { type Lock, lockFile } from "./lock.ts";
import { PendingFile } from "./pending-file.ts";

/** Thrown when waiting for a lock could deadlock. The caller lets go of all, and starts again knowing every file. */
export class OutOfOrder extends Error {}

/** The files that one request reads and edits. With `locks`, each is locked from its first read to the end. */
export class Transaction {
  private readonly held = new Map<string, Lock>();
  private readonly documents = new Map<string, EditedDocument>();

  /** `expected` maps the real path of each file that is going to be opened to its name in messages. */
  constructor(
    private readonly locks: boolean,
    readonly expected = new Map<string, string>(),
  ) {}

  async open(path: string, name: string): Promise<EditedDocument> {
    const known = this.documents.get(path);
    if (known) return known;
    this.expected.set(path, name);
    if (this.locks) await this.lockExpected();
    const document = await EditedDocument.open(path, name);
    this.documents.set(path, document);
    return document;
  }

  /** Writes every changed file beside its target, and only then renames them. */
  async commit(): Promise<void> {
    const changed = [...this.documents.values()].filter(({ isChanged }) => isChanged);
    const pending = changed.map(({ path }) => new PendingFile(path));
    const saved: string[] = [];
    let current = "";
    try {
      for (const [at, document] of changed.entries()) {
        current = document.name;
        await PendingFile.sweep(document.path);
        await pending[at].write(document.bytes());
        await pending[at].seal();
      }
      for (const document of changed) {
        if (!this.held.get(document.path)?.isLost && !(await document.isStale())) continue;
        throw new XmlError(
          "EDIT",
          `"${document.name}" was changed by someone else meanwhile. Nothing was saved; try again.`,
        );
      }
      for (const [at, { name }] of changed.entries()) {
        current = name;
        await pending[at].commit();
        saved.push(`"${name}"`);
      }
    } catch (error) {
      for (const file of pending) file.discard();
      if (error instanceof XmlError) throw error;
      const outcome = saved.length > 0 ? `Only ${saved.join(" and ")} was saved` : "Nothing was saved";
      throw new XmlError(
        "IO",
        `"${current}" could not be saved (${codeOf(error) ?? "unknown cause"}). ${outcome}.`,
        {},
        error,
      );
    }
  }

  async release(): Promise<void> {
    const locks = [...this.held.values()];
    this.held.clear();
    await Promise.all(locks.map((lock) => lock.release()));
  }

  /** Locks are waited for only in the order of their paths, so no two requests can wait for each other. */
  private async lockExpected(): Promise<void> {
    for (const path of [...this.expected.keys()].sort()) {
      if (this.held.has(path)) continue;
      const isInOrder = [...this.held.keys()].every((other) => other < path);
      const lock = await lockFile(path, this.expected.get(path) as string, isInOrder);
      if (!lock) throw new OutOfOrder();
      this.held.set(path, lock);
    }
  }
}
