import { nextTurn, yieldToEventLoop } from "../base/event-loop.ts";
import { after, always, ignore, isPromise, type MaybePromise } from "../base/maybe-promise.ts";
import type { Context } from "./context.ts";
import { followMarkup } from "./escaping/follow.ts";

const BATCH_CHARACTERS = 16 * 1024;
const MAX_HELD_LENGTH = 16 * 2 ** 20;
const ITERATIONS_PER_CHECK = 32;

export type Write = (text: string) => unknown;

/** Batches text for a sink, and propagates cancellation of the render. Without a sink, it accumulates all the text. */
export class Output {
  /** The end of the batch, to which printers append. */
  text = "";
  /** While trusted text has left markup open, the context at the start of `text`. */
  followed: Context | undefined = undefined;
  /** The start of the batch. It is kept apart because to read a part of a joined string copies all of it. */
  private earlier = "";
  private flushed = 0;
  private writing: Promise<void> | undefined = undefined;
  private failure: { error: unknown } | undefined = undefined;
  private readonly watchers = new Set<(error: unknown) => void>();
  private isScheduled = false;
  private captures = 0;
  private capturedAt = 0;
  private iterations = 0;
  /** The start of each span of text that may still be discarded, outermost first. */
  private readonly holds: { start: number }[] = [];

  /** Nothing is sent until `firstLength` characters can be. An output that ends sooner stays in `batch`. */
  constructor(
    private write: Write | undefined,
    private readonly firstLength = 0,
  ) {}

  /** Whether any text has reached the sink. */
  get hasSent(): boolean {
    return this.flushed > 0;
  }

  /** The text that has not been sent. */
  get batch(): string {
    return this.earlier + this.text;
  }

  set batch(text: string) {
    this.earlier = "";
    this.text = text;
  }

  /** How much has been printed so far. */
  get length(): number {
    return this.flushed + this.earlier.length + this.text.length;
  }

  /** The current offset in the whole output. It does not advance while text is being captured. */
  get offset(): number {
    return this.captures > 0 ? this.capturedAt : this.length;
  }

  /** Starts to follow the markup that is printed from here on. */
  follow(context: Context): void {
    this.earlier += this.text;
    this.text = "";
    this.followed = context;
  }

  /** Advances `followed`, if it is set, to the end of the output, and returns it. */
  catchUp(): Context | undefined {
    if (this.followed !== undefined) this.follow(followMarkup(this.followed, this.text).context);
    return this.followed;
  }

  /**
   * A loop calls this on each iteration and awaits any promise, which waits for the sink or yields to the event loop.
   */
  applyBackpressure(): Promise<void> | undefined {
    this.throwIfCancelled();
    const isFull = this.length - this.flushed >= BATCH_CHARACTERS && this.write !== undefined && this.captures === 0;
    if (isFull) {
      while (this.holds.length > 0 && this.length - this.holds[0].start > MAX_HELD_LENGTH) this.holds.shift();
      if (this.sendable > 0) return this.writing ?? this.flush();
    }
    return ++this.iterations % ITERATIONS_PER_CHECK === 0 ? yieldToEventLoop() : undefined;
  }

  /** Call this before waiting. The batched text is sent if the wait lasts beyond this turn of the event loop. */
  readonly flushSoon = (): void => {
    if (this.isScheduled || this.write === undefined || this.length === this.flushed) return;
    this.isScheduled = true;
    nextTurn(() => {
      this.isScheduled = false;
      if (this.writing) this.writing.then(this.flushSoon, ignore);
      else if (this.captures === 0) this.flush()?.catch(ignore);
    });
  };

  /** Sends the remaining text, and waits until the sink has accepted it. */
  finish(): Promise<void> | undefined {
    return this.writing ? this.writing.then(() => this.finish()) : this.flush();
  }

  throwIfCancelled(): void {
    if (this.failure) throw this.failure.error;
  }

  /** Stops the render, which then fails with this error. Nothing more reaches the sink. */
  cancel(error: unknown): void {
    if (this.failure) return;
    this.failure = { error };
    this.write = undefined;
    for (const watcher of this.watchers) watcher(error);
  }

  /** Runs work that keeps a resource open. If the render is canceled, `release` is called immediately to close it. */
  guard<T>(release: (error: unknown) => void, work: () => MaybePromise<T>): MaybePromise<T> {
    if (this.failure) release(this.failure.error);
    this.watchers.add(release);
    return always(work, () => this.watchers.delete(release));
  }

  /** Runs work, and returns what it prints instead of sending it to the sink. */
  capture(work: () => MaybePromise<void>): MaybePromise<string> {
    const { earlier, text, followed } = this;
    this.capturedAt = this.offset;
    this.batch = "";
    this.followed = undefined;
    this.captures++;
    return always(
      () => after(work(), () => this.batch),
      () => {
        this.earlier = earlier;
        this.text = text;
        this.followed = followed;
        this.captures--;
      },
    );
  }

  /**
   * Runs work and buffers its text, up to 16 MiB. The work receives a function that discards that text, or returns
   * `false` if the text has exceeded the limit.
   */
  hold<T>(work: (drop: () => boolean) => MaybePromise<T>): MaybePromise<T> {
    const hold = { start: this.length };
    const followed = this.catchUp();
    const { batch, flushed } = this;
    // Captured text never reaches the sink, and its offsets are not those of the output.
    const holds = this.captures > 0 ? [] : this.holds;
    holds.push(hold);
    const drop = (): boolean => {
      if (!holds.includes(hold)) return false;
      this.keep(batch.slice(this.flushed - flushed), followed);
      return true;
    };
    return always(
      () => work(drop),
      () => holds.at(-1) === hold && holds.pop(),
    );
  }

  /** The length of the part of the batch that neither `hold` nor `firstLength` is buffering. */
  private get sendable(): number {
    const end = this.holds.length > 0 ? this.holds[0].start : this.length;
    return end < this.firstLength ? 0 : end - this.flushed;
  }

  /** Replaces the batch. `followed` is the context at its end. */
  private keep(batch: string, followed: Context | undefined): void {
    this.batch = batch;
    this.followed = undefined;
    if (followed !== undefined) this.follow(followed);
  }

  private flush(): Promise<void> | undefined {
    const { sendable, write } = this;
    if (sendable === 0 || write === undefined) return undefined;
    const { batch } = this;
    const text = batch.slice(0, sendable);
    this.keep(batch.slice(sendable), this.catchUp());
    this.flushed += text.length;
    try {
      const result = write(text);
      if (!isPromise(result)) return undefined;
      this.writing = Promise.resolve(result)
        .catch((error) => this.cancel(error))
        .then(() => {
          this.writing = undefined;
        });
    } catch (error) {
      this.cancel(error);
    }
    return this.writing;
  }
}
