import { messageOf, XmlError } from "../base/errors.ts";
import { type Chunk, Chunks, readFailure } from "./chunks.ts";
import { StreamChunks } from "./stream-chunks.ts";

/** How a URL is fetched, and how many milliseconds its server may stay silent. */
export interface Fetcher {
  fetch(url: URL, signal: AbortSignal): Promise<Response>;
  timeout?: number;
}

export type Fetch = (url: URL, init: RequestInit) => Promise<Response>;

/** `fetch` itself refuses a URL with a user or password, and would name both in its error. */
export function fetchWithLogin(url: URL, init: RequestInit, send: Fetch = fetch): Promise<Response> {
  if (url.username === "" && url.password === "") return send(url, init);
  const login = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  const bare = Object.assign(new URL(url), { username: "", password: "" });
  return send(bare, { ...init, headers: { ...init.headers, authorization: `Basic ${btoa(login)}` } });
}

export const PLAIN_FETCHER: Fetcher = { fetch: (url, signal) => fetchWithLogin(url, { signal }) };

export function charsetOf(contentType: string | null): string | undefined {
  return /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(contentType ?? "")?.[1];
}

/** A URL to fetch, or a response that has come already. */
export class HttpChunks extends Chunks {
  private readonly controller = new AbortController();
  private body: StreamChunks | undefined = undefined;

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
    const { timeout } = this.fetcher;
    const { signal } = this.controller;
    const timer = timeout && Number.isFinite(timeout) ? setTimeout(() => this.giveUp(timeout), timeout) : undefined;
    try {
      this.body ??= await this.open();
      return await this.body.next();
    } catch (error) {
      if (signal.reason instanceof XmlError) throw signal.reason;
      if (!this.body) throw readFailure(error, this.name);
      const { cause } = error as XmlError;
      const reason = `The connection was cut before the response ended (${messageOf(cause ?? error)}). Try again.`;
      throw new XmlError("IO", reason, { source: this.name }, cause);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.body?.close();
    if (this.target instanceof URL) this.controller.abort();
    else if (!this.body && this.target.body && !this.target.body.locked) new StreamChunks(this.target.body).close();
  }

  private giveUp(timeout: number): void {
    const reason = `The server sent nothing for ${timeout} ms, so the request timed out. Raise the timeout if it is slow.`;
    this.controller.abort(new XmlError("TIMEOUT", reason, { source: this.name }));
  }

  private async open(): Promise<StreamChunks> {
    const { target } = this;
    const response = target instanceof URL ? await this.fetcher.fetch(target, this.controller.signal) : target;
    const { headers, status, statusText } = response;
    if (!response.ok) {
      const reason = `The server answered HTTP ${`${status} ${statusText}`.trim()} in place of the document.`;
      throw new XmlError("HTTP_STATUS", reason, { source: this.name });
    }
    this.charset = charsetOf(headers.get("content-type"));
    if (!headers.has("content-encoding")) this.totalBytes = Number(headers.get("content-length")) || undefined;
    return new StreamChunks(response.body ?? new Blob([]).stream());
  }
}
