import { XmlError } from "../base/errors.ts";

/** No permit is given or enlarged while other files of the same class, small or large, have this many bytes. */
const SHARED_BYTES = 32 * 2 ** 20;
/** Files up to this size are counted apart, so that ordinary forms do not wait behind large ones. */
const SMALL_BYTES = 256 * 1024;
const WAIT_TIMEOUT_MILLISECONDS = 60_000;

/** A file in memory, measured by its size on disk. Requests that name the same `copy` share it, so it counts once. */
export interface OpenFile {
  copy: string | symbol;
  size: number;
}

/** The files of all permits in this process. */
const open = new Map<OpenFile["copy"], { size: number; permits: number }>();
const waiting = new Set<() => void>();
/** Large files are given in order. Otherwise overlapping readers could keep some open for ever, and starve the others. */
const queue = new Set<Permit>();

const isLarge = ({ size }: { size: number }): boolean => size > SMALL_BYTES;

function wakeAll(): void {
  for (const wake of waiting) wake();
  waiting.clear();
}

/** Rejects if no file is closed for a long time, such as when a page waits for another page's form. */
function nextChange(): Promise<void> {
  return new Promise((resolve, reject) => {
    const wake = (): void => {
      clearTimeout(timer);
      resolve();
    };
    const timer = setTimeout(() => {
      waiting.delete(wake);
      reject(new XmlError("LOCK", "The server is busy with other forms. Try again."));
    }, WAIT_TIMEOUT_MILLISECONDS);
    waiting.add(wake);
  });
}

/**
 * One request's permission to keep files in memory. Its own files do not count against it, so a page that needs more
 * than the shared amount still gets its turn.
 */
export class Permit {
  private readonly copies = new Set<OpenFile["copy"]>();

  get isEmpty(): boolean {
    return this.copies.size === 0;
  }

  /** Enlarges the permit to these files, unless too much else is open. Never waits. */
  tryCover(files: OpenFile[]): boolean {
    const own = new Set(files.map(({ copy }) => copy));
    const others = { small: 0, large: 0 };
    for (const [copy, file] of open) if (!own.has(copy)) others[isLarge(file) ? "large" : "small"] += file.size;
    const added = files.filter(({ copy }) => !this.copies.has(copy));
    if (added.some((file) => others[isLarge(file) ? "large" : "small"] >= SHARED_BYTES)) return false;
    for (const { copy, size } of added) {
      this.copies.add(copy);
      open.set(copy, { size, permits: (open.get(copy)?.permits ?? 0) + 1 });
    }
    return true;
  }

  /** Waits for its turn. The caller must hold nothing that another request could be waiting for. */
  async cover(files: OpenFile[]): Promise<void> {
    if (files.some(isLarge)) queue.add(this);
    const isFirst = (): boolean => !queue.has(this) || queue.values().next().value === this;
    try {
      while (!isFirst() || !this.tryCover(files)) await nextChange();
      if (queue.has(this)) wakeAll();
    } finally {
      queue.delete(this);
    }
  }

  /** Gives up one file, or all of them. */
  release(only?: OpenFile["copy"]): void {
    const before = open.size;
    for (const [copy, file] of open) {
      if ((only ?? copy) === copy && this.copies.delete(copy) && --file.permits === 0) open.delete(copy);
    }
    if (open.size < before) wakeAll();
  }
}
