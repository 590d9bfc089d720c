import { LRUCache } from "lru-cache";
import { messageOf, XmlError } from "../../base/errors.ts";
import type { Logger } from "../../base/logger.ts";
import { ignore } from "../../base/maybe-promise.ts";
import type { Chunks } from "../../input/chunks.ts";
import type { Fence } from "../../input/fence.ts";
import { HttpChunks } from "../../input/http-chunks.ts";
import type { ReaderOptions } from "../../input/options.ts";
import { Kind } from "../../parse/kind.ts";
import { Parser } from "../../parse/parser.ts";
import { advanceAsync, drainAsync, pullForChecking, pullNodes } from "../../parse/pull.ts";
import type { CacheOptions } from "../engine-options.ts";
import { Body, BodyChunks } from "./body.ts";
import { CachedChunks } from "./cached-chunks.ts";
import { Copies, type Copy } from "./copies.ts";
import { Download, startDeadline, tooSlow } from "./download.ts";
import { conditionsOf, isHtml, pauseOf, retryDelayOf } from "./headers.ts";

const DAY = 24 * 60 * 60 * 1000;

/** The key includes the URL's credentials. */
const keyOf = (url: URL): string => url.href.replace(/#.*/s, "");

/** One request to a host, and the readers that depend on it. */
interface Refresh {
  key: string;
  download: Download;
  requested: number;
  /** The reader that asked. No other reads the download. */
  owner: CachedChunks;
  /** The other readers, until they are told what to read. */
  waiting: CachedChunks[] | undefined;
  /** The expired copy, which a 304 response confirms. */
  old: Copy | undefined;
  /** The same copy, if it is recent enough to be used after a failure. */
  fallback: Copy | undefined;
}

/** Caches the response bodies of the URLs that pages read. Readers share only complete bodies. */
export class UrlCache {
  private readonly copies: Copies;
  private readonly refreshes = new Map<string, Refresh>();
  /** The URLs whose hosts have said that they are busy. */
  private readonly pauses = new LRUCache<string, { status: number; until: number }>({ max: 1000 });
  private readonly loggedAsPrivate = new LRUCache<string, true>({ max: 1000 });
  private readonly maxAge: number;
  private readonly maxStale: number;

  constructor(
    { maxAge, maxStale = DAY, maxBytes = 64 * 2 ** 20 }: CacheOptions,
    private readonly logger: Logger,
  ) {
    this.maxAge = maxAge;
    this.maxStale = maxStale;
    this.copies = new Copies(maxBytes);
  }

  open(url: URL, fence: Fence): Chunks {
    const fetch = async (_: URL, signal: AbortSignal): Promise<Response> => {
      const status = this.busyStatusOf(keyOf(url));
      return status === undefined ? fence.fetch(url, signal) : new Response(null, { status });
    };
    const own = new HttpChunks(url, { timeout: fence.timeout, fetch });
    return new CachedChunks(own, (reader) => this.serve(reader, url, fence));
  }

  /** During a pause, the status that started it. */
  private busyStatusOf(key: string): number | undefined {
    const pause = this.pauses.get(key);
    return pause && performance.now() < pause.until ? pause.status : undefined;
  }

  private serve(reader: CachedChunks, url: URL, fence: Fence): void {
    const key = keyOf(url);
    const now = performance.now();
    const old = this.copies.get(key);
    const fallback = old && now - old.received < this.maxAge + this.maxStale ? old : undefined;
    const waiting = this.refreshes.get(key)?.waiting;
    if ((fallback && now < fallback.nextRequest) || this.busyStatusOf(key)) reader.resume(fallback?.body);
    else if (waiting) waiting.push(reader);
    else {
      const download = new Download(url, fence, old?.conditions, new Body(this.copies.memory));
      reader.source = download;
      this.run({ key, download, requested: now, owner: reader, waiting: [], old, fallback }, fence).catch(ignore);
    }
  }

  private async run(refresh: Refresh, fence: Fence): Promise<void> {
    const { key, download, owner, old } = refresh;
    const bodies = old ? [download.body, old.body] : [download.body];
    for (const body of bodies) body.retain();
    this.refreshes.set(key, refresh);
    // A late download may still fill the cache, but nobody waits for it.
    const deadline = startDeadline(() => this.fail(refresh, tooSlow()), fence);
    try {
      const isComplete = await download.fill(() => this.mayBuffer(refresh));
      await (isComplete && !download.isSkipping ? this.acceptComplete(refresh) : this.acceptPartial(refresh));
    } catch (error) {
      if (old && download.response?.status === 304) this.accept(refresh, old);
      else this.fail(refresh, error);
    } finally {
      clearTimeout(deadline);
      this.share(refresh, undefined);
      owner.resume(undefined);
      for (const body of bodies) body.release();
    }
  }

  private mayBuffer({ download, owner, fallback }: Refresh): boolean {
    const { copies } = this;
    // With a fallback, even a response that cannot be cached is buffered, because it may turn out to be a failure.
    if (!fallback) {
      owner.resume(undefined);
      if (download.isPrivate || (download.totalBytes ?? 0) > copies.maxBytes) return false;
    } else if (download.body.size > copies.maxBytes) {
      // Only the end of the response tells a feed that has grown from one that never ends.
      download.isSkipping = true;
      return true;
    }
    return download.body.size <= copies.maxBytes && copies.makeRoom(fallback !== undefined);
  }

  private async acceptComplete(refresh: Refresh): Promise<void> {
    const { download, owner, fallback } = refresh;
    const { body, response } = download;
    body.trim();
    try {
      const root = await checkedRootOf(refresh);
      if (owner.readerOptions) await drainAsync(pullForChecking(parserOf(download, owner.readerOptions)));
      this.accept(refresh, { body, root, conditions: conditionsOf((response as Response).headers) });
    } catch (error) {
      if (fallback || download.isPrivate) throw error;
      // It is not cached, but those who waited can read as much of it as their own options allow.
      this.share(refresh, body);
    }
  }

  private async acceptPartial(refresh: Refresh): Promise<void> {
    if (refresh.fallback) {
      if (!refresh.download.isSkipping)
        throw new XmlError("LIMIT", "Other responses in use leave no room for the new one. Raise cache.maxBytes.");
      await checkedRootOf(refresh);
      refresh.owner.dropDownload();
    }
    this.accept(refresh, undefined);
  }

  /** Replaces the old copy with the host's answer, or with nothing if that cannot be cached. */
  private accept(refresh: Refresh, answer: Pick<Copy, "body" | "root" | "conditions"> | undefined): void {
    const { key, download, requested, owner } = refresh;
    const received = performance.now();
    const nextRequest = received + this.maxAge;
    const copy = answer && !download.isPrivate ? { ...answer, requested, received, nextRequest } : undefined;
    this.copies.replace(key, requested, copy);
    this.share(refresh, copy?.body);
    owner.resume(answer?.body);
    if (!download.isPrivate || this.loggedAsPrivate.get(download.name)) return;
    this.loggedAsPrivate.set(download.name, true);
    this.logger.warn(`${download.name} is not cached, because its Cache-Control or Vary header forbids sharing it.`);
  }

  private fail(refresh: Refresh, error: unknown): void {
    const { key, download, owner, waiting, fallback } = refresh;
    const { response } = download;
    const pause = response && !download.isPrivate ? pauseOf(response, this.maxAge) : 0;
    if (response && pause > 0) this.pauses.set(key, { status: response.status, until: performance.now() + pause });
    this.share(refresh, fallback?.body);
    if (!fallback || !waiting) return;
    owner.resume(fallback.body);
    fallback.nextRequest = performance.now() + Math.max(this.maxAge, retryDelayOf(response?.headers));
    const reason = error instanceof XmlError ? error.reason : messageOf(error);
    this.logger.warn(`Using the stale cached copy of ${download.name}. ${reason}`, error);
  }

  /** Ends the wait of the other readers. Without a body, each fetches for itself. */
  private share(refresh: Refresh, body: Body | undefined): void {
    if (!refresh.waiting) return;
    this.refreshes.delete(refresh.key);
    for (const reader of refresh.waiting) reader.resume(body);
    refresh.waiting = undefined;
  }
}

function parserOf({ body, name }: Download, options: ReaderOptions): Parser {
  const chunks = Object.assign(new BodyChunks(body), { name });
  return new Parser(chunks, { ...options, signal: undefined, onWarning: undefined, onProgress: undefined });
}

/** The name of the first element, or the error that a reader with these options would report before it. */
async function rootOf(download: Download, options: ReaderOptions): Promise<string | undefined> {
  const parser = parserOf(download, options);
  try {
    for (const nodes = pullNodes(parser); await advanceAsync(nodes); ) {
      if (parser.node.kind === Kind.Element) return parser.node.name.text.toLowerCase();
    }
    return undefined;
  } finally {
    parser.close();
  }
}

/** Throws if the response is an HTML page in place of the cached document, as a host under maintenance may send. */
async function checkedRootOf({ download, owner, fallback }: Refresh): Promise<string | undefined> {
  const options = owner.readerOptions;
  // A reader without options takes the body as plain text, which cannot be malformed.
  const root = await (options
    ? rootOf(download, options)
    : rootOf(download, { mode: "html", readsOnlyGzip: true }).catch(() => undefined));
  const isPage = root === "html" || isHtml((download.response as Response).headers);
  if (fallback && isPage && root !== fallback.root) throw new XmlError("NOT_XML", "The host sent an HTML page.");
  return root;
}
