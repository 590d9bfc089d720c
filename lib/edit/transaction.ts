import { codeOf, XmlError } from "../base/errors.ts";
import { PendingFile } from "../files/pending-file.ts";
import { EditedDocument } from "./document.ts";
import { type Lock, lockFile } from "./lock.ts";
import { Claim } from "./memory/claim.ts";
import { Restart } from "./restart.ts";

/** What earlier runs of the same page have found out. */
export interface PreviousRuns {
  /** The real path of each file that is going to be opened, and its name in messages. */
  readonly files: Map<string, string>;
  lackedMemory: boolean;
}

const outcomeOf = (saved: string[]): string =>
  saved.length > 0 ? `Only ${saved.join(" and ")} ${saved.length > 1 ? "were" : "was"} saved` : "Nothing was saved";

/** The files that one request reads and edits. With `locks`, each is locked from its first read to the end. */
export class Transaction {
  private readonly held = new Map<string, Lock>();
  private readonly documents = new Map<string, EditedDocument>();
  private readonly expected: Map<string, string>;
  private readonly claim: Claim;

  constructor(
    private readonly locks: boolean,
    { files, lackedMemory }: PreviousRuns,
  ) {
    this.expected = files;
    this.claim = new Claim(lackedMemory);
  }

  async open(path: string, name: string): Promise<EditedDocument> {
    const known = this.documents.get(path);
    if (known) return known;
    this.expected.set(path, name);
    if (this.locks) await this.lockExpected();
    const document = await EditedDocument.open(path, name, this.claim);
    this.documents.set(path, document);
    return document;
  }

  /** Returns a function that undoes all later edits. Files stay open and locked. */
  savepoint(): () => Promise<void> {
    const saved = new Map([...this.documents.values()].map((document) => [document, document.savepoint()]));
    return async () => {
      for (const document of this.documents.values())
        await (saved.get(document)?.() ?? document.revertTo(document.encoding.text));
    };
  }

  /** Writes every changed file to a temporary file first, and only then renames them. */
  async commit(): Promise<void> {
    const changed = [...this.documents.values()].filter(({ isChanged }) => isChanged);
    const pending = changed.map(({ path }) => new PendingFile(path));
    const saved: string[] = [];
    let current = "";
    try {
      for (const [at, document] of changed.entries()) {
        current = document.name;
        await pending[at].write(document.bytes());
        await pending[at].syncAndClose();
      }
      for (const document of changed) await this.checkUnchanged(document, saved);
      for (const [at, document] of changed.entries()) {
        current = document.name;
        const check = (): Promise<void> => this.checkUnchanged(document, saved);
        // A process that takes over a lock removes the pending file, which makes the rename fail.
        await pending[at].commit(check).catch((error) => check().then(() => Promise.reject(error)));
        saved.push(`"${current}"`);
      }
    } catch (error) {
      for (const file of pending) file.discard();
      if (error instanceof XmlError) throw error;
      throw new XmlError(
        "IO",
        `"${current}" could not be saved (${codeOf(error) ?? "unknown cause"}). ${outcomeOf(saved)}.`,
        {},
        error,
      );
    }
  }

  release(): void {
    for (const lock of this.held.values()) lock.release();
    this.held.clear();
    this.documents.clear();
    this.claim.release();
  }

  private async checkUnchanged(document: EditedDocument, saved: string[]): Promise<void> {
    if (!this.held.get(document.path)?.isLost() && !(await document.isStale())) return;
    throw new XmlError(
      "EDIT",
      `"${document.name}" was changed by someone else meanwhile. ${outcomeOf(saved)}; try again.`,
    );
  }

  /** Locks are waited for only in the order of their paths, so no two requests can wait for each other. */
  private async lockExpected(): Promise<void> {
    for (const path of [...this.expected.keys()].sort()) {
      if (this.held.has(path)) continue;
      const isInOrder = [...this.held.keys()].every((other) => other < path);
      const take = (signal?: AbortSignal): Promise<Lock> => lockFile(path, this.expected.get(path) as string, signal);
      const lock = await (isInOrder ? this.claim.whileWaiting(take) : take(AbortSignal.abort(new Restart())));
      this.held.set(path, lock);
    }
  }
}
