import { XmlError } from "../base/errors.ts";
import { ignore } from "../base/maybe-promise.ts";
import type { Write } from "./output.ts";

/** The part of a Node `Writable` that rendering uses. */
export interface NodeWritable {
  readonly destroyed?: boolean;
  write(text: string, callback: (error?: Error | null) => void): boolean;
  on(event: "error" | "close" | "drain", listener: (error?: Error) => void): unknown;
  off(event: "error" | "close" | "drain", listener: (error?: Error) => void): unknown;
}

/**
 * The destination of a render: a Node `Writable`, a `WritableStream` of strings, or a function. If the function returns
 * a promise, the render pauses until it settles.
 */
export type Sink = NodeWritable | WritableStream<string> | ((text: string) => unknown);

/** @internal */
export interface OpenSink {
  write: Write;
  /** Waits until the sink has accepted all the text. */
  settled?(): Promise<unknown> | undefined;
  /** Detaches from the sink without closing it. */
  release?(): void;
}

/** @internal */
export function sinkClosed(): XmlError {
  return new XmlError("IO", "The output was closed before rendering finished.");
}

function openWritable(stream: NodeWritable, cancel: (error: unknown) => void): OpenSink {
  let wake: () => void = ignore;
  let lastWrite: Promise<void> | undefined;
  let hasFailed = false;
  const onDrain = (): void => wake();
  const onClose = (): void => cancel(sinkClosed());
  stream.on("error", cancel);
  stream.on("close", onClose);
  stream.on("drain", onDrain);
  return {
    write(text) {
      if (stream.destroyed) throw sinkClosed();
      let hasRoom = true;
      lastWrite = new Promise((resolve) => {
        hasRoom = stream.write(text, (error) => {
          hasFailed ||= Boolean(error);
          if (error) cancel(error);
          resolve();
        });
      });
      // Middleware that wraps write(), such as Express's compression, may never call back.
      if (Object.hasOwn(stream, "write")) lastWrite = undefined;
      return hasRoom ? undefined : new Promise<void>((resolve) => (wake = resolve));
    },
    settled: () => lastWrite,
    release() {
      stream.off("close", onClose);
      stream.off("drain", onDrain);
      // After a failed write the stream still emits "error", which needs a listener.
      if (!hasFailed) stream.off("error", cancel);
    },
  };
}

/** @internal A sink whose text is read as a stream of UTF-8 bytes, with backpressure. */
export class StreamSink {
  readonly readable: ReadableStream<Uint8Array>;
  controller!: ReadableStreamDefaultController<Uint8Array>;
  onCancel: (reason: unknown) => void = ignore;
  private readonly encoder = new TextEncoder();

  /** `onRead` is called at the first read, unless there has been a write by then. */
  constructor(private onRead: () => void = ignore) {
    this.readable = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.controller = controller;
        },
        pull: () => {
          const { onRead } = this;
          this.onRead = ignore;
          onRead();
        },
        cancel: (reason) => this.onCancel(reason ?? sinkClosed()),
      },
      { highWaterMark: 0 },
    );
  }

  /** Resolves only at the next read, so that no text is queued when an error empties the queue. */
  write(text: string): Promise<void> {
    return new Promise((resolve) => {
      this.onRead = resolve;
      this.controller.enqueue(this.encoder.encode(text));
    });
  }
}

/** @internal `cancel` is called when the sink fails or closes. */
export function openSink(sink: Sink | StreamSink, cancel: (error: unknown) => void): OpenSink {
  if (sink instanceof StreamSink) {
    sink.onCancel = cancel;
    return sink;
  }
  if (typeof sink === "function") return { write: sink };
  if (typeof sink === "object" && sink !== null && "getWriter" in sink) {
    const writer = sink.getWriter();
    writer.closed.catch(cancel);
    return { write: (text) => writer.write(text), release: () => writer.releaseLock() };
  }
  if (typeof sink?.write === "function" && typeof sink.on === "function") return openWritable(sink, cancel);
  throw new XmlError("BAD_CALL", "A sink must be a Writable, a WritableStream or a function.");
}
