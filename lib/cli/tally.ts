import { XmlError } from "../base/errors.ts";
import { note, report } from "./terminal.ts";

/** Counts the files of `--keep-going`, and reports those that fail. */
export class FileTally {
  private read = 0;
  private failed = 0;

  readonly onRead = (count = 1): void => {
    this.read += count;
  };

  /** Reports an error that affects only one file. Any other error is rethrown. */
  readonly onError = (error: unknown): void => {
    if (!(error instanceof XmlError) || error.code === "BAD_CALL") throw error;
    report(error);
    this.failed++;
    process.exitCode = 1;
  };

  get hasReadNothing(): boolean {
    return this.read === 0;
  }

  close(): void {
    note(`${this.read} ${this.read === 1 ? "file" : "files"} read, ${this.failed} failed.`);
  }
}
