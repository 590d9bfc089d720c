import { LRUCache } from "lru-cache";
import { messageOf, XmlError } from "../../base/errors.ts";
import type { Logger } from "../../base/logger.ts";
import { type Chunk, Chunks, OneChunk } from "../../input/chunks.ts";
import type { Fence } from "../../input/fence.ts";
import { HttpChunks } from "../../input/http-chunks.ts";
import type { ReaderOptions } from "../../input/options.ts";
import { Kind } from "../../parse/kind.ts";
import { Parser } from "../../parse/parser.ts";
import { advanceAsync, drainAsync, pullForChecking, pullNodes } from "../../parse/pull.ts";
import type { CacheOptions } from "../engine-options.ts";
import { Download, type Follower } from "./download.ts";

const DAY = 24 * 60 * 60 * 1000;

interface Copy {
  bytes: Uint8Array;
  charset: string | undefined;
  /** The headers for a conditional request. */
  conditions: Record<string, string>;
  /** Whether its root element is `html`. */
  isHtml: boolean;
  /** When the host last sent or confirmed it, by `performance.now()`. */
  time: number;
}

interface Refresh {
  download: Download;
  /** Whether there is an old copy, so that readers must wait to learn which of the two they get. */
  hasOld: boolean;
  /** The copy to read, or `undefined` to read the download. */
  outcome: Promise<Copy | undefined>;
}

function conditionsOf(headers: Headers): Record<string, string> {
  const [tag, modified] = [headers.get("etag"), headers.get("last-modified")];
  return { ...(tag && { "if-none-match": tag }), ...(modified && { "if-modified-since": modified }) };
}

const mayKeep = (headers: Headers): boolean =>
  !/(^|,)\s*(no-store|private)\b/i.test(headers.get("cache-control") ?? "");

/**
 * Returns the name of a body's root element, or throws the error that a reader with these options would report. Without
 * options, the body is treated as plain text.
 */
async function checkedRootOf(
  { bytes, charset }: Pick<Copy, "bytes" | "charset">,
  name: string,
  options: ReaderOptions | undefined,
): Promise<string | undefined> {
  if (!options) return undefined;
  const chunks = Object.assign(new OneChunk(bytes), { name, charset });
  const parser = new Parser(chunks, { ...options, signal: undefined, onWarning: undefined, onProgress: undefined });
  const nodes = pullNodes(parser);
  while ((await advanceAsync(nodes)) && parser.node.kind !== Kind.Element);
  const root = options.mode === "html" ? undefined : parser.node.name.text.toLowerCase();
  await drainAsync(pullForChecking(parser));
  return root;
}

/** Caches the response bodies of the URLs that pages read. */
export class UrlCache {
  private readonly copies: LRUCache<string, Copy>;
  private readonly refreshes = new Map<string, Refresh>();
  private readonly maxAge: number;
  private readonly maxStale: number;
  private readonly maxBytes: number;

  constructor(
    { maxAge, maxStale = DAY, maxBytes = 64 * 2 ** 20 }: CacheOptions,
    private readonly logger: Logger,
  ) {
    this.maxAge = maxAge;
    this.maxStale = maxStale;
    this.maxBytes = Math.min(Math.ceil(maxBytes), Number.MAX_SAFE_INTEGER);
    // A copy also takes memory for its key and its headers.
    const sizeCalculation = ({ bytes }: Copy, key: string): number => bytes.length + key.length + 256;
    this.copies = new LRUCache({ maxSize: Math.max(1, this.maxBytes), sizeCalculation });
  }

  open(url: URL, fence: Fence): Chunks {
    return new CachedChunks(url, (options) => this.find(url, fence, options));
  }

  private find(url: URL, fence: Fence, options: ReaderOptions | undefined): Copy | Refresh {
    // The key includes the URL's credentials.
    const key = url.href.replace(/#.*/s, "");
    const kept = this.copies.get(key);
    const age = kept ? performance.now() - kept.time : Infinity;
    if (kept && age < this.maxAge) return kept;
    const running = this.refreshes.get(key);
    if (running && !running.download.isTooLarge) return running;
    const download = new Download(url, fence, kept?.conditions, this.maxBytes);
    const outcome = this.settle(key, download, kept, options).finally(() => {
      if (this.refreshes.get(key) === refresh) this.refreshes.delete(key);
    });
    const refresh: Refresh = { download, hasOld: kept !== undefined, outcome };
    this.refreshes.set(key, refresh);
    return refresh;
  }

  private async settle(
    key: string,
    download: Download,
    old: Copy | undefined,
    options: ReaderOptions | undefined,
  ): Promise<Copy | undefined> {
    await download.decided;
    const { response, source } = download;
    const time = performance.now();
    if (old && response?.status === 304) return this.keep(key, { ...old, time }, response);
    const isUsable = (copy: Copy): boolean => time - copy.time < this.maxAge + this.maxStale;
    let error = download.failure?.error;
    if (download.isTooLarge) this.copies.delete(key);
    else if (response && !download.failure) {
      const body = { bytes: download.bytes, charset: source.charset };
      try {
        const isHtml = (await checkedRootOf(body, source.name, options)) === "html";
        // A host under maintenance may answer 200 with a well-formed page.
        if (isHtml && old?.isHtml === false && isUsable(old))
          throw new XmlError("NOT_XML", "The host sent an HTML page.");
        return this.keep(key, { ...body, conditions: conditionsOf(response.headers), isHtml, time }, response);
      } catch (caught) {
        error = caught;
      }
    }
    if (!old || download.isTooLarge || !isUsable(old)) return undefined;
    const reason = error instanceof XmlError ? error.reason : messageOf(error);
    this.logger.warn(`Using the stale cached copy of ${source.name}. ${reason}`, error);
    return old;
  }

  private keep(key: string, copy: Copy, { headers }: Response): Copy {
    if (mayKeep(headers)) this.copies.set(key, copy);
    else this.copies.delete(key);
    return copy;
  }
}

/** One read of a URL through the cache. */
class CachedChunks extends Chunks {
  private found: Copy | Refresh | undefined = undefined;
  private following: { download: Download; follower: Follower } | undefined = undefined;
  private stopWaiting: (() => void) | undefined = undefined;
  private isEnded = false;

  constructor(
    url: URL,
    private readonly find: (options: ReaderOptions | undefined) => Copy | Refresh,
  ) {
    super();
    ({ name: this.name, location: this.location } = new HttpChunks(url));
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Chunk | null> {
    const copy = this.found || this.isEnded ? undefined : await this.start();
    if (this.isEnded) return null;
    if (copy) {
      this.close();
      this.charset = copy.charset;
      this.totalBytes = copy.bytes.length;
      return copy.bytes;
    }
    const { download, follower } = this.following as { download: Download; follower: Follower };
    const chunk = await download.next(follower);
    this.charset = download.source.charset;
    this.totalBytes = download.source.totalBytes;
    return chunk;
  }

  close(): void {
    this.isEnded = true;
    this.following?.download.leave(this.following.follower);
    this.stopWaiting?.();
  }

  private start(): Copy | Promise<Copy | undefined> | undefined {
    const found = this.find(this.readerOptions);
    this.found = found;
    if ("bytes" in found) return found;
    this.following = { download: found.download, follower: found.download.follow() };
    if (!found.hasOld) return undefined;
    return new Promise((resolve, reject) => {
      this.stopWaiting = () => resolve(undefined);
      found.outcome.then(resolve, reject);
    });
  }
}
