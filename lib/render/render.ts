import { XmlError } from "../base/errors.ts";
import { after, attempt, ignore, type MaybePromise } from "../base/maybe-promise.ts";
import { type OptionNames, warnOfMisspelledOptions } from "../base/misspelled-options.ts";
import { suggest } from "../base/nearest.ts";
import { ESCAPES, type Escape, startOf } from "./context.ts";
import type { Content } from "./fragment.ts";
import { compile, fragmentOf } from "./layout.ts";
import { Output } from "./output.ts";
import { PageState } from "./page.ts";
import { openSink, type Sink, StreamSink, sinkClosed } from "./sink.ts";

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
export async function runOn(output: Output, work: Work, signal: AbortSignal | undefined): Promise<void> {
  signal?.throwIfAborted();
  const onAbort = (): void => output.cancel(signal?.reason);
  signal?.addEventListener("abort", onAbort);
  try {
    let stop: (error: unknown) => void = ignore;
    const cancelled = new Promise<never>((_, reject) => {
      stop = reject;
    });
    cancelled.catch(ignore);
    const waiting = output.guard(stop, () => work(output));
    // Work that never waited is complete, and a later abort does not undo that.
    if (waiting) await Promise.race([cancelled, waiting]);
  } finally {
    signal?.removeEventListener("abort", onAbort);
    // The reason for canceling replaces any error that followed from it.
    output.throwIfCancelled();
  }
}

/** @internal */
export async function runInto(sink: Sink | StreamSink, work: Work, signal?: AbortSignal): Promise<void> {
  const output: Output = new Output((text) => opened.write(text));
  const opened = openSink(sink, (error) => output.cancel(error));
  const deliver = (): MaybePromise<void> => after(output.finish(), () => after(opened.settled?.(), ignore));
  // The output that precedes an error is delivered too.
  const deliverAndFail = async (error: unknown): Promise<never> => {
    await deliver();
    throw error;
  };
  const workAndDeliver = (): MaybePromise<void> =>
    after(
      attempt(() => work(output), deliverAndFail),
      deliver,
    );
  try {
    await runOn(output, workAndDeliver, signal);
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
  const sink: StreamSink = new StreamSink(() => {
    runInto(sink, workOf(content, options), options.signal)
      .then(() => sink.controller.close())
      .catch((error) => sink.controller.error(error));
  });
  return sink.readable;
}
