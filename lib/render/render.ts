import { XmlError } from "../base/errors.ts";
import { after, always, attempt, ignore, isPromise, type MaybePromise } from "../base/maybe-promise.ts";
import { type OptionNames, warnOfMisspelledOptions } from "../base/misspelled-options.ts";
import { suggest } from "../base/nearest.ts";
import { ESCAPES, type Escape, startOf } from "./context.ts";
import type { Content } from "./fragment.ts";
import { compile, fragmentOf } from "./layout.ts";
import { Output } from "./output.ts";
import { PageState } from "./page.ts";
import { openSink, type Sink, sinkClosed } from "./sink.ts";

/** A plain object is copied. A `Map` is used in place, so that results can be read back. */
export type Variables = Readonly<Record<string, unknown>> | Map<string, unknown>;

/** Options for `render`, `renderToString` and `renderToStream`. */
export interface RenderOptions {
  /** The initial page variables. A plain object is copied. A `Map` is used in place, so results can be read from it. */
  variables?: Variables;
  /** The output language, which determines how values are escaped. Defaults to `"html"`. */
  escape?: Escape;
  /** Stops the render and closes its sources. */
  signal?: AbortSignal;
}

const OPTIONS: OptionNames<RenderOptions> = { variables: true, escape: true, signal: true };

/** @internal A render that is ready to run on an output. */
export type Work = (output: Output) => MaybePromise<void>;

/** @internal */
export function scopeOf(variables: Variables | undefined): Map<string, unknown> {
  return variables instanceof Map ? variables : new Map(variables && Object.entries(variables));
}

function workOf(content: Content, options: RenderOptions): Work {
  const { variables, escape: mode = "html" } = options;
  warnOfMisspelledOptions(options, OPTIONS);
  return (output) => {
    if (!ESCAPES.includes(mode)) throw new XmlError("BAD_CALL", `Unknown escape "${mode}". ${suggest(mode, ESCAPES)}`);
    return compile(fragmentOf(content), startOf(mode))(new PageState(output, scopeOf(variables)));
  };
}

/**
 * @internal Runs work. Rejects as soon as the output is canceled, even while the work is waiting for something else.
 */
function runOn(output: Output, work: Work, signal: AbortSignal | undefined): MaybePromise<void> {
  signal?.throwIfAborted();
  const onAbort = (): void => output.cancel(signal?.reason);
  let stop: (error: unknown) => void = ignore;
  signal?.addEventListener("abort", onAbort);
  const release = (error: unknown): void => stop(error);
  const untilCancelled = (): MaybePromise<void> => {
    const result = work(output);
    if (!isPromise(result)) return result;
    return new Promise<void>((resolve, reject) => {
      stop = reject;
      result.then(resolve, reject);
      output.throwIfCancelled();
    });
  };
  return always(
    () => after(output.guard(release, untilCancelled), () => output.throwIfCancelled()),
    () => signal?.removeEventListener("abort", onAbort),
  );
}

/** @internal After an error, `discardsOnError` decides whether to discard the text that is still batched. */
export async function runInto(
  sink: Sink,
  work: Work,
  signal?: AbortSignal,
  discardsOnError = (): boolean => false,
): Promise<void> {
  const output: Output = new Output((text) => opened.write(text));
  const opened = openSink(sink, (error) => output.cancel(error));
  const finish = (): MaybePromise<void> => after(output.finish(), () => after(opened.settled?.(), ignore));
  const deliver = async (error: unknown): Promise<never> => {
    // Deliver the output that precedes an error before throwing it.
    if (!discardsOnError()) await attempt(finish, ignore);
    throw error;
  };
  try {
    await runOn(
      output,
      () =>
        after(
          attempt(() => work(output), deliver),
          finish,
        ),
      signal,
    );
  } finally {
    output.cancel(sinkClosed());
    opened.release?.();
  }
}

/** @internal */
export async function runToString(work: Work, signal?: AbortSignal): Promise<string> {
  const output = new Output(undefined);
  await runOn(output, work, signal);
  return output.batch;
}

/** @internal Returns a UTF-8 stream that starts `produce` on the first read, and applies backpressure to it. */
export function streamOf(
  produce: (sink: (text: string) => Promise<void>, signal: AbortSignal) => Promise<void>,
  signal: AbortSignal | undefined,
): ReadableStream<Uint8Array> {
  const encoder = new TextEncoder();
  const cancelled = new AbortController();
  let onPull: (() => void) | undefined;
  return new ReadableStream<Uint8Array>(
    {
      pull(controller): void {
        if (onPull) {
          onPull();
          return;
        }
        onPull = ignore;
        // A write resolves only at the next read, so that no text is queued when an error empties the queue.
        const write = (text: string): Promise<void> =>
          new Promise((resolve) => {
            onPull = resolve;
            controller.enqueue(encoder.encode(text));
          });
        const onAbort = (): void => cancelled.abort(signal?.reason);
        if (signal?.aborted) onAbort();
        signal?.addEventListener("abort", onAbort);
        produce(write, cancelled.signal)
          .finally(() => signal?.removeEventListener("abort", onAbort))
          .then(() => controller.close())
          .catch((error) => controller.error(error));
      },
      cancel: (reason) => cancelled.abort(reason ?? sinkClosed()),
    },
    { highWaterMark: 0 },
  );
}

/**
 * Renders content into a sink, and leaves the sink open. A slow sink slows down the reading of the sources. If the sink
 * fails or closes, the render stops and the promise rejects.
 *
 * @example
 * await render(XMLTextReader({ xmlData: "books.xml" }, html`<li>${getName()}</li>`), process.stdout);
 */
export function render(content: Content, sink: Sink, options: RenderOptions = {}): Promise<void> {
  return runInto(sink, workOf(content, options), options.signal);
}

/**
 * Renders content, and resolves with the whole output as a string.
 *
 * @example
 * await renderToString(html`<p>${"1 < 2"}</p>`); // "<p>1 &lt; 2</p>"
 */
export function renderToString(content: Content, options: RenderOptions = {}): Promise<string> {
  return runToString(workOf(content, options), options.signal);
}

/**
 * Renders content as a stream of UTF-8 bytes, only as fast as the stream is read. Canceling the stream stops the
 * render.
 *
 * @example
 * new Response(renderToStream(page), { headers: { "content-type": "text/html; charset=utf-8" } });
 */
export function renderToStream(content: Content, options: RenderOptions = {}): ReadableStream<Uint8Array> {
  return streamOf((sink, signal) => render(content, sink, { ...options, signal }), options.signal);
}
