import { XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import { startTimeout } from "../../base/timers.ts";
import { type Chunk, Chunks } from "../../input/chunks.ts";
import type { Fence } from "../../input/fence.ts";
import { HttpChunks } from "../../input/http-chunks.ts";
import { type Body, BodyChunks } from "./body.ts";
import { isPrivate } from "./headers.ts";

export const tooSlow = (): XmlError => new XmlError("TIMEOUT", "The response did not end within the timeout.");

/** Runs `task` after the engine's timeout, or after 30 s if it has none. */
export function startDeadline(task: () => void, { timeout }: Fence): ReturnType<typeof setTimeout> {
  return startTimeout(task, timeout) ?? setTimeout(task, 30_000);
}

/**
 * A response as the one request that asked for it reads it. `fill` buffers it at the host's pace, whatever that reader
 * does. If `fill` stops early, the reader takes the rest from the connection at its own pace.
 */
export class Download extends Chunks {
  response: Response | undefined = undefined;
  /** Whether the response, or a redirect that led to it, is only for the request that asked for it. */
  isPrivate = false;
  /** Set this to make `fill` discard the rest of the response. The download must not be read after that. */
  isSkipping = false;
  private readonly source: HttpChunks;
  private readonly buffered: BodyChunks;
  private failure: { error: unknown } | undefined = undefined;
  private isFilling = true;
  private isClosed = false;
  private deadline: ReturnType<typeof setTimeout> | undefined = undefined;
  private wake: () => void = ignore;

  constructor(
    url: URL,
    private readonly fence: Fence,
    conditions: Record<string, string> | undefined,
    readonly body: Body,
  ) {
    super();
    const onResponse = (response: Response): void => {
      this.response = response;
      this.isPrivate ||= isPrivate(response.headers);
    };
    this.source = new HttpChunks(url, {
      timeout: fence.timeout,
      fetch: (target, signal) => fence.fetch(target, signal, conditions, onResponse),
    });
    this.name = this.source.name;
    this.buffered = new BodyChunks(body);
  }

  /** Asks `mayContinue` after each chunk, and returns whether the response has ended. The caller must retain the body. */
  async fill(mayContinue: () => boolean): Promise<boolean> {
    try {
      do {
        const chunk = await this.source.next();
        // A source that was closed looks as if it had ended.
        if (this.failure) throw this.failure.error;
        this.charset = this.body.charset = this.source.charset;
        this.totalBytes = this.source.totalBytes;
        if (chunk === null) return true;
        if (!this.isSkipping) this.body.append(chunk as Uint8Array);
        this.wake();
      } while (mayContinue());
      return false;
    } catch (error) {
      this.fail(error);
      throw error;
    } finally {
      this.isFilling = false;
      clearTimeout(this.deadline);
      if (this.isClosed) this.source.close();
      this.wake();
    }
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Chunk | null> {
    while (!this.isClosed) {
      const chunk = this.buffered.next();
      if (chunk) return chunk;
      if (this.isFilling) await new Promise<void>((resolve) => (this.wake = resolve));
      else return this.nextUnbuffered();
    }
    return null;
  }

  /** `fill` continues for a limited time, so that a page that reads only the first items also fills the cache. */
  close(): void {
    this.isClosed = true;
    this.buffered.close();
    this.wake();
    if (!this.isFilling) this.source.close();
    else this.deadline ??= startDeadline(() => this.fail(tooSlow()), this.fence);
  }

  private nextUnbuffered(): Promise<Chunk | null> {
    this.buffered.close();
    if (this.failure) throw this.failure.error;
    return this.source.next();
  }

  private fail(error: unknown): void {
    this.failure = { error };
    this.source.close();
  }
}
