import { codeOf, messageOf, XmlError } from "../base/errors.ts";
import { startTimeout } from "../base/timers.ts";
import { type Chunk, Chunks, readFailure } from "./chunks.ts";
import { StreamChunks } from "./stream-chunks.ts";

/** How a URL is fetched, and how many milliseconds to wait for data from the server. */
export interface Fetcher {
  fetch(url: URL, signal: AbortSignal): Promise<Response>;
  timeout?: number;
}

export type Fetch = (url: URL, init: RequestInit) => Promise<Response>;

/** Sends a URL's credentials as a header. `fetch` rejects such a URL, and would include them in its error message. */
export function fetchWithCredentials(url: URL, init: RequestInit, send: Fetch = fetch): Promise<Response> {
  if (url.username === "" && url.password === "") return send(url, init);
  const credentials = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  const bare = Object.assign(new URL(url), { username: "", password: "" });
  return send(bare, { ...init, headers: { ...init.headers, authorization: `Basic ${btoa(credentials)}` } });
}

export const PLAIN_FETCHER: Fetcher = { fetch: (url, signal) => fetchWithCredentials(url, { signal }) };

export function charsetOf(contentType: string | null): string | undefined {
  return /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(contentType ?? "")?.[1];
}

/** The codes that Node gives to errors of zlib, Brotli and Zstandard. */
const DECOMPRESSION_CODE = /^(Z_|ERR__ERROR_|ERR_BROTLI_|ZSTD_error_)/;

/** `fetch` wraps the decoder's error in its own. */
function decompressionErrorIn(error: unknown): unknown {
  const chain = new Set([error]);
  for (const link of chain) {
    if (DECOMPRESSION_CODE.test(String(codeOf(link)))) return link;
    chain.add((link as Error | undefined)?.cause);
  }
  return undefined;
}

/** A URL to fetch, or a response that has already been received. */
export class HttpChunks extends Chunks {
  private readonly controller = new AbortController();
  private body: StreamChunks | undefined = undefined;
  private contentEncoding = "identity";

  constructor(
    private readonly target: URL | Response,
    private readonly fetcher: Fetcher = PLAIN_FETCHER,
  ) {
    super();
    const address = target instanceof URL ? target.href : target.url;
    // Passwords and tokens in the query stay out of messages and logs.
    this.name = address.replace(/\/\/[^/]*@/, "//").replace(/[?#].*|(?<=^data:).*/s, "");
    this.location = address || undefined;
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Chunk | null> {
    const { timeout = 0 } = this.fetcher;
    const { signal } = this.controller;
    const timer = startTimeout(() => this.abortOnTimeout(timeout), timeout);
    try {
      this.body ??= await this.open();
      return await this.body.next();
    } catch (error) {
      if (signal.reason instanceof XmlError) throw signal.reason;
      throw this.body ? this.bodyFailure(error as XmlError) : readFailure(error, this.name);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.body?.close();
    if (this.target instanceof URL) this.controller.abort();
    else if (!this.body && this.target.body && !this.target.body.locked) new StreamChunks(this.target.body).close();
  }

  private bodyFailure(error: XmlError): XmlError {
    const damage = decompressionErrorIn(error);
    const reason = damage
      ? `The response could not be decompressed as "${this.contentEncoding}" (${messageOf(damage)}). Its body is corrupt, or its Content-Encoding header is wrong.`
      : `The connection was cut before the response ended (${messageOf(error.cause ?? error)}). Try again.`;
    return new XmlError("IO", reason, { source: this.name }, error.cause);
  }

  private abortOnTimeout(timeout: number): void {
    const reason = `The server sent nothing for ${timeout} ms, so the request timed out. Raise the timeout if it is slow.`;
    this.controller.abort(new XmlError("TIMEOUT", reason, { source: this.name }));
  }

  private async open(): Promise<StreamChunks> {
    const { target } = this;
    const response = target instanceof URL ? await this.fetcher.fetch(target, this.controller.signal) : target;
    const { headers, status, statusText } = response;
    if (!response.ok) {
      const reason = `The server responded with HTTP ${`${status} ${statusText}`.trim()} instead of the document.`;
      throw new XmlError("HTTP_STATUS", reason, { source: this.name });
    }
    this.charset = charsetOf(headers.get("content-type"));
    this.contentEncoding = headers.get("content-encoding") ?? this.contentEncoding;
    if (!headers.has("content-encoding")) this.totalBytes = Number(headers.get("content-length")) || undefined;
    return new StreamChunks(response.body ?? new Blob([]).stream());
  }
}
