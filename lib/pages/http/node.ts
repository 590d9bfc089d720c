import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { ignore } from "../../base/maybe-promise.ts";
import type { Variables } from "../../render/render.ts";
import type { ParsedForm } from "./form-body.ts";
import type { Exchange } from "./handler.ts";
import { Refusal } from "./status.ts";

/** The properties that Express and similar frameworks add. */
type Incoming = IncomingMessage & { originalUrl?: string; body?: unknown };
type Outgoing = ServerResponse & { locals?: Variables };

/** The body is consumed lazily, so that a request that matches no page reaches the next handler untouched. */
function bodyOf(incoming: Incoming): ReadableStream<Uint8Array> {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  return new ReadableStream(
    {
      async pull(controller): Promise<void> {
        chunks ??= incoming.iterator({ destroyOnReturn: false });
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => void (await chunks?.return?.()),
    },
    { highWaterMark: 0 },
  );
}

function parsedForm({ readableEnded, body }: Incoming): ParsedForm | undefined {
  if (!readableEnded || body === undefined || body === null) return undefined;
  return typeof body === "string" || body instanceof Uint8Array
    ? new URLSearchParams(String(body))
    : (body as ParsedForm);
}

function exchangeOf(incoming: Incoming, outgoing: Outgoing): Exchange {
  const { method = "GET", url = "/", originalUrl = url } = incoming;
  const left = new AbortController();
  outgoing.once("close", () => outgoing.writableFinished || left.abort());
  const headers = new Headers();
  for (const [name, value] of Object.entries(incoming.headers))
    if (!name.startsWith(":")) headers.set(name, String(value));
  const origin = new URL(
    `${"encrypted" in incoming.socket ? "https" : "http"}://${incoming.headers.host ?? "localhost"}`,
  ).origin;
  const absolute = (target: string): URL => new URL(target.startsWith("/") ? origin + target : target);
  const body = method === "GET" || method === "HEAD" ? null : bodyOf(incoming);
  const request = new Request(absolute(originalUrl), {
    method,
    headers,
    body,
    signal: left.signal,
    duplex: "half",
  } as RequestInit);
  const form = parsedForm(incoming);
  // The host application consumed the body without leaving a parsed result. It must not look like an empty form.
  if (body && incoming.readableEnded && !form) request.body?.cancel().catch(ignore);
  return {
    request,
    pathname: absolute(url).pathname,
    written: originalUrl.split("?")[0],
    variables: outgoing.locals,
    preset: { status: outgoing.statusCode, header: (name) => outgoing.getHeader(name) },
    form,
  };
}

async function send({ status, headers, body }: Response, outgoing: Outgoing): Promise<void> {
  outgoing.statusCode = status;
  for (const [name, value] of headers) {
    if (name === "set-cookie") outgoing.appendHeader(name, value);
    else outgoing.setHeader(name, value);
  }
  // The rest of a body that was too large is not read.
  if (status === 413) outgoing.setHeader("connection", "close");
  const reader = body?.getReader();
  let wake: () => void = ignore;
  const onClose = (): void => {
    reader?.cancel().catch(ignore);
    wake();
  };
  outgoing.on("drain", () => wake()).once("close", onClose);
  if (outgoing.destroyed) onClose();
  try {
    for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
      if (!outgoing.write(next.value) && !outgoing.destroyed) await new Promise<void>((resolve) => (wake = resolve));
    }
    outgoing.end();
  } catch {
    // The error has been logged.
    abandon(outgoing);
  }
}

/**
 * Aborts a response so that it cannot look complete. Without chunked encoding, as in HTTP/1.0, a normal close would
 * mark its end.
 */
function abandon(outgoing: Outgoing): void {
  const endsByClosing = outgoing.req.httpVersionMajor < 2 && !outgoing.chunkedEncoding;
  try {
    // `_parent` is the TCP socket under a TLS one.
    const socket = outgoing.socket as (Socket & { _parent?: Socket }) | null;
    if (endsByClosing) (socket?._parent ?? socket)?.resetAndDestroy();
  } catch {
    // Only TCP has resets.
  }
  outgoing.destroy();
}

/** Adapts a Fetch API handler to node:http. Requests that it does not handle go to `next`, or get a 404. */
export function nodeListener(
  handle: (exchange: Exchange) => Promise<Response | undefined>,
): (incoming: object, outgoing: object, next?: () => void) => Promise<void> {
  return async (incoming, outgoing, next) => {
    let exchange: Exchange | undefined;
    try {
      exchange = exchangeOf(incoming as Incoming, outgoing as Outgoing);
    } catch {
      // The Fetch API cannot represent this request, for example because the method is TRACE or the host is invalid.
    }
    const response = exchange && (await handle(exchange));
    if (!response && next) next();
    else await send(response ?? new Refusal(exchange ? 404 : 400).toResponse(), outgoing as Outgoing);
  };
}
