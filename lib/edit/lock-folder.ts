import type { BigIntStats } from "node:fs";
import { codeOf } from "../base/errors.ts";
import { node } from "../input/platform.ts";

/** A lock that its holder has not renewed for this long may be taken over. */
const STALE_MILLISECONDS = 4000;
const TOKEN_NAME = /^holder-[0-9a-f-]{36}$/;

/** For steps whose failure at worst lets the lock become stale. */
function ignoringErrors<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

/**
 * One contender for a lock between processes. The lock is a folder, and it is held while its modification time is
 * recent. pulltag 0.1 uses only that rule, and leaves the folder empty.
 *
 * A contender adds a token file with a unique name, and holds the lock if it then finds no other token. If two
 * contenders both add one, the later sees the earlier. Other contenders' tokens are removed only by name, after they
 * were seen to be stale, and the folder is removed only while it is empty. So a contender that dies or pauses between
 * any two steps cannot remove a newer token.
 *
 * The steps are synchronous, so that a renewal never waits behind slow work in Node's thread pool.
 */
export class LockFolder {
  private readonly token: string;
  /** The last modification time that this contender saw, and when it first saw it. */
  private observed = { modified: -1n, since: 0 };

  constructor(readonly path: string) {
    this.token = this.newToken();
  }

  /** False once another process has taken the lock over. */
  get isHeld(): boolean {
    return node("fs").existsSync(this.token);
  }

  /** Never waits. Throws if the lock cannot be created at all. */
  tryAcquire(): boolean {
    const began = Date.now();
    const isNew = this.create();
    // After a long pause, pulltag 0.1 may have replaced the new folder with its own.
    const isStillOurs = (): boolean => Date.now() - began < STALE_MILLISECONDS / 2;
    try {
      return isNew ? this.enter(isStillOurs) : this.takeOverIfStale();
    } catch (error) {
      if (isNew || this.isHeld) this.release();
      // The folder was removed between two steps.
      if (codeOf(error) === "ENOENT") return false;
      throw error;
    }
  }

  renew(): void {
    if (!this.isHeld || this.setTime(Date.now())) return;
    // Only a folder's owner may set its time, but adding a file renews it too.
    const extra = this.newToken();
    ignoringErrors(() => node("fs").writeFileSync(extra, "", { flag: "wx" }));
    ignoringErrors(() => node("fs").unlinkSync(extra));
  }

  /** Leaves the folder alone if the lock was lost. */
  releaseIfHeld(): void {
    if (!this.isHeld) return;
    this.release();
    // A stray file keeps the folder from being removed. Marking it stale saves the next contender the wait.
    const names = ignoringErrors(() => node("fs").readdirSync(this.path)) ?? [];
    if (names.length > 0 && !names.some((name) => TOKEN_NAME.test(name))) {
      this.setTime(Date.now() - 2 * STALE_MILLISECONDS);
    }
  }

  private newToken(): string {
    return node("path").join(this.path, `holder-${crypto.randomUUID()}`);
  }

  private setTime(milliseconds: number): boolean {
    try {
      node("fs").utimesSync(this.path, new Date(milliseconds), new Date(milliseconds));
      return true;
    } catch {
      return false;
    }
  }

  private release(): void {
    ignoringErrors(() => node("fs").unlinkSync(this.token));
    ignoringErrors(() => node("fs").rmdirSync(this.path));
  }

  private create(): boolean {
    const { chmodSync, chownSync, mkdirSync, statSync } = node("fs");
    try {
      mkdirSync(this.path);
    } catch (error) {
      if (codeOf(error) === "EEXIST") return false;
      throw error;
    }
    // Every user who may write beside the file must be able to remove a stale token.
    ignoringErrors(() => {
      const { gid, mode } = statSync(node("path").dirname(this.path));
      ignoringErrors(() => chownSync(this.path, -1, gid));
      chmodSync(this.path, mode & 0o7777);
    });
    return true;
  }

  private tokens(): string[] {
    const names = node("fs").readdirSync(this.path);
    return names.filter((name) => TOKEN_NAME.test(name)).map((name) => node("path").join(this.path, name));
  }

  private enter(isExpectedFolder: () => boolean): boolean {
    node("fs").writeFileSync(this.token, "", { flag: "wx" });
    if (this.tokens().some((token) => token !== this.token)) this.release();
    else if (isExpectedFolder()) return this.isHeld;
    // A new folder without a token may be the lock of pulltag 0.1, so it stays.
    else ignoringErrors(() => node("fs").unlinkSync(this.token));
    return false;
  }

  /** A time in the future comes from a wrong clock. Such a lock is stale once it is seen not to be renewed. */
  private readonly isStale = ({ mtimeMs }: BigIntStats): boolean => {
    if (mtimeMs !== this.observed.modified) this.observed = { modified: mtimeMs, since: Date.now() };
    return Math.min(Number(mtimeMs), this.observed.since) < Date.now() - STALE_MILLISECONDS;
  };

  private takeOverIfStale(): boolean {
    const { isStale } = this;
    const { closeSync, fstatSync, lstatSync, openSync, rmdirSync, rmSync, statSync } = node("fs");
    const status = (): BigIntStats => statSync(this.path, { bigint: true });
    // A broken symbolic link has only its own status.
    const found = ignoringErrors(status) ?? lstatSync(this.path, { bigint: true });
    if (!isStale(found)) return false;
    if (!found.isDirectory()) throw Object.assign(new Error(`${this.path} is not a folder.`), { code: "ENOTDIR" });
    // While the folder is open, a new one cannot get its inode number.
    const descriptor = ignoringErrors(() => openSync(this.path, "r"));
    try {
      // Adding a token renews the folder, so every token that was listed before a stale time was read is stale.
      const tokens = this.tokens();
      const seen = descriptor === undefined ? status() : fstatSync(descriptor, { bigint: true });
      if (!isStale(seen)) return false;
      const isSame = (): boolean => status().ino === seen.ino;
      if (!isSame()) return false;
      for (const token of tokens) rmSync(token, { force: true });
      return this.enter(isSame);
    } catch (error) {
      if (codeOf(error) !== "EACCES") throw error;
      // Another user's empty folder does not accept a token, but it can be removed.
      try {
        if (!isStale(status())) return false;
        rmdirSync(this.path);
      } catch (failure) {
        // Another contender was faster.
        if (!isStale(status())) return false;
        throw failure;
      }
      return this.tryAcquire();
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
}
