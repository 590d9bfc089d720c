import { codeOf, XmlError } from "../base/errors.ts";
import { PendingFile } from "../files/pending-file.ts";
import { EditedDocument } from "./document.ts";
import { type Lock, lockFile } from "./lock.ts";
import { isShareable, statusOf } from "./parsed-file.ts";
import { type OpenFile, Permit } from "./permit.ts";

const MAX_PAGE_BYTES = 256 * 2 ** 20;

/** Thrown when waiting could deadlock. The caller releases the transaction, and runs the page again. */
export class Restart extends Error {
  constructor() {
    super("The page must be restarted.");
  }
}

/** The files that a page has asked for in this run or an earlier one, by real path. `name` is for messages. */
export type ExpectedFiles = Map<string, ExpectedFile>;
type ExpectedFile = OpenFile & { name: string };

const outcomeOf = (saved: string[]): string =>
  saved.length > 0 ? `Only ${saved.join(" and ")} ${saved.length > 1 ? "were" : "was"} saved` : "Nothing was saved";

/** The files that one request reads and edits. With `locks`, each is locked from its first read to the end. */
export class Transaction {
  private readonly held = new Map<string, Lock>();
  private readonly documents = new Map<string, EditedDocument>();
  private readonly permit = new Permit();

  constructor(
    private readonly locks: boolean,
    private readonly expected: ExpectedFiles,
  ) {}

  async open(path: string, name: string): Promise<EditedDocument> {
    const known = this.documents.get(path);
    if (known) return known;
    const file = await this.expect(path, name);
    if (this.locks) await this.lockExpected();
    const document = await EditedDocument.open(path, name);
    if (!this.locks && typeof file.copy === "string" && !isShareable(document.table)) {
      // Each reader of this file has a copy of its own. Writers have one at a time.
      this.permit.release(file.copy);
      file.copy = Symbol();
      if (!this.permit.tryCover([...this.expected.values()])) throw new Restart();
    }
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
    this.permit.release();
  }

  private async checkUnchanged(document: EditedDocument, saved: string[]): Promise<void> {
    if (!this.held.get(document.path)?.isLost() && !(await document.isStale())) return;
    throw new XmlError(
      "EDIT",
      `"${document.name}" was changed by someone else meanwhile. ${outcomeOf(saved)}; try again.`,
    );
  }

  /**
   * Gets a permit for this file and all other expected ones. Only a request that holds nothing waits for it, so no two
   * requests can wait for each other. A file is recorded once, so it causes at most one restart here.
   */
  private async expect(path: string, name: string): Promise<ExpectedFile> {
    const file = this.expected.get(path) ?? (await this.addExpected(path, name));
    const files = [...this.expected.values()];
    if (this.permit.isEmpty) await this.permit.cover(files);
    else if (!this.permit.tryCover(files)) throw new Restart();
    return file;
  }

  private async addExpected(path: string, name: string): Promise<ExpectedFile> {
    const { size, mtimeMs } = await statusOf(path, name);
    if ([...this.expected.values()].reduce((total, file) => total + file.size, size) > MAX_PAGE_BYTES) {
      throw new XmlError("LIMIT", `With "${name}", this page would open more than ${MAX_PAGE_BYTES / 2 ** 20} MiB.`);
    }
    // Writers take turns, so they count as one whichever version each of them saw.
    const file = { name, size, copy: this.locks ? path : `${size} ${mtimeMs} ${path}` };
    this.expected.set(path, file);
    return file;
  }

  /** Locks are waited for only in the order of their paths, so no two requests can wait for each other. */
  private async lockExpected(): Promise<void> {
    for (const [path, { name }] of [...this.expected].sort(([a], [b]) => (a < b ? -1 : 1))) {
      if (this.held.has(path)) continue;
      const isInOrder = [...this.held.keys()].every((other) => other < path);
      this.held.set(path, await lockFile(path, name, isInOrder ? undefined : new Restart()));
    }
  }
}
