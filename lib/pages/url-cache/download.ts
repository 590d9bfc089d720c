import { ignore } from "../../base/maybe-promise.ts";
import type { Fence } from "../../input/fence.ts";
import { HttpChunks } from "../../input/http-chunks.ts";

/** A reader's position in a download, as the index of the next chunk. */
export interface Follower {
  at: number;
}

/**
 * One request whose body any number of readers consume at their own pace. It continues without readers, unless the body
 * is too large to cache. In that case it buffers only what the slowest reader has not yet read, and ends when the last
 * reader leaves.
 */
export class Download {
  readonly source: HttpChunks;
  response: Response | undefined = undefined;
  isTooLarge = false;
  /** Resolves when the body is complete, is too large, or has failed. It never rejects. */
  readonly decided: Promise<void>;
  failure: { error: unknown } | undefined = undefined;
  private readonly chunks: Uint8Array[] = [];
  private readonly followers = new Set<Follower>();
  private dropped = 0;
  private size = 0;
  private isEnded = false;
  private waiting: (() => void)[] = [];

  constructor(url: URL, fence: Fence, conditions: Record<string, string> | undefined, maxBytes: number) {
    this.source = new HttpChunks(url, {
      timeout: fence.timeout,
      fetch: async (target, signal) => {
        this.response = await fence.fetch(target, signal, conditions);
        return this.response;
      },
    });
    this.decided = new Promise((decide) => void this.run(maxBytes, decide).catch(ignore));
  }

  /** The complete body, once the download has finished. */
  get bytes(): Uint8Array {
    const whole = new Uint8Array(this.size);
    let at = 0;
    for (const chunk of this.chunks) {
      whole.set(chunk, at);
      at += chunk.length;
    }
    return whole;
  }

  follow(): Follower {
    const follower = { at: 0 };
    this.followers.add(follower);
    return follower;
  }

  leave(follower: Follower): void {
    this.followers.delete(follower);
    this.announce();
  }

  async next(follower: Follower): Promise<Uint8Array | null> {
    while (this.followers.has(follower)) {
      const chunk = this.chunks[follower.at - this.dropped];
      if (chunk) {
        follower.at++;
        if (this.isTooLarge) this.announce();
        return chunk;
      }
      if (this.failure) throw this.failure.error;
      if (this.isEnded) break;
      await this.change();
    }
    return null;
  }

  private async run(maxBytes: number, decide: () => void): Promise<void> {
    try {
      for (let chunk = await this.source.next(); chunk !== null; chunk = await this.source.next()) {
        this.chunks.push(chunk as Uint8Array);
        this.size += chunk.length;
        this.isTooLarge = this.size > maxBytes;
        this.announce();
        if (!this.isTooLarge) continue;
        decide();
        await this.makeRoom();
        if (this.followers.size === 0) break;
      }
    } catch (error) {
      this.failure = { error };
    }
    this.source.close();
    this.isEnded = true;
    decide();
    this.announce();
  }

  private async makeRoom(): Promise<void> {
    const end = this.dropped + this.chunks.length;
    while ([...this.followers].some(({ at }) => at < end)) await this.change();
    this.chunks.length = 0;
    this.dropped = end;
  }

  private change(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private announce(): void {
    const { waiting } = this;
    this.waiting = [];
    for (const wake of waiting) wake();
  }
}
