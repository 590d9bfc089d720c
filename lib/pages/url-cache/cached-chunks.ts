import { type Chunk, Chunks } from "../../input/chunks.ts";
import { type Body, BodyChunks } from "./body.ts";

/** One read of a URL. Its first `next` waits until the cache has decided what it reads. */
export class CachedChunks extends Chunks {
  source: Chunks;
  private decision: Promise<void> | undefined = undefined;
  private decide: (() => void) | undefined = undefined;
  private isClosed = false;

  /** `own` is the reader's own request, which is sent only if it is read. */
  constructor(
    private readonly own: Chunks,
    private readonly serve: (reader: CachedChunks) => void,
  ) {
    super();
    this.source = own;
    this.name = own.name;
    this.location = own.location;
  }

  /** Makes a waiting reader give up the download that it was to read, and go back to its own request. */
  dropDownload(): void {
    if (!this.decide) return;
    this.source.close();
    this.source = this.own;
  }

  /** Lets a waiting reader continue, with a complete body or else with its own request. Later calls do nothing. */
  resume(body: Body | undefined): void {
    if (!this.decide) return;
    this.decide();
    this.decide = undefined;
    if (!body) return;
    this.source.close();
    this.source = new BodyChunks(body);
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Chunk | null> {
    this.decision ??= new Promise((resolve) => {
      this.decide = resolve;
      this.serve(this);
    });
    await this.decision;
    if (this.isClosed) return null;
    const chunk = await this.source.next();
    this.charset = this.source.charset;
    this.totalBytes = this.source.totalBytes;
    return chunk;
  }

  close(): void {
    this.isClosed = true;
    this.decision ??= Promise.resolve();
    this.resume(undefined);
    this.source.close();
  }
}
