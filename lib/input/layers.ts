import { XmlError } from "../base/errors.ts";
import { after, type MaybePromise } from "../base/maybe-promise.ts";
import { type Chunk, type Chunks, joinBytes, type Members, NO_BYTES, type Progress } from "./chunks.ts";
import {
  type ArchiveFormat,
  type Codec,
  compressionError,
  detectFormat,
  isArchive,
  mayBecomeTar,
  type PullBytes,
} from "./compression.ts";
import { isEnoughToDetect } from "./detect-encoding.ts";
import { FileChunks } from "./file-chunks.ts";
import { gunzip } from "./gzip.ts";
import type { ReaderOptions } from "./options.ts";

/** Available only on Node. A bundle for another runtime gets a module whose functions throw. */
export const loadUnpacking = (): Promise<typeof import("./unpacking/node.ts")> => import("./unpacking/node.ts");

/**
 * Finds the document in a source, under at most one compression, one archive, and one compression of the member. Call
 * `readHead` until it has returned bytes, and `next` from then on.
 */
export class Layers {
  /** The outermost compression or archive format, for messages. */
  format: Codec | ArchiveFormat | undefined = undefined;
  /** The source, or the member of it that is being read. */
  document: Chunks;
  /** The innermost layer so far. */
  private top: Pick<Chunks, "next">;
  /** The layers that `close` closes, with the innermost last. */
  private readonly openLayers: { close(): void }[];
  /** The first bytes of the top layer, until there are enough to tell the format and encoding. */
  private head = NO_BYTES;
  private isCompressed = false;
  private isClosed = false;
  private storedBytes = 0;

  constructor(
    private readonly source: Chunks,
    private readonly options: ReaderOptions,
  ) {
    this.top = this.document = source;
    this.openLayers = [source];
  }

  /** `bytesTaken` counts the document's own bytes. They equal the stored bytes unless the source is compressed. */
  progress(bytesTaken: number): Progress {
    const { container, totalBytes } = this.document;
    return container?.progress() ?? { bytesRead: this.format ? this.storedBytes : bytesTaken, totalBytes };
  }

  /** Whether a read is known to return a promise. `readHead` also returns one when it finds a layer to open. */
  waits(): boolean {
    return this.format !== undefined || this.source.waits();
  }

  /** The document's first bytes: enough to detect its encoding, or else all. Text and empty chunks pass through. */
  readHead(): MaybePromise<Chunk | null> {
    if (this.isClosed) return null;
    return after(this.next(), (chunk) => {
      if (this.isClosed) return null;
      if (typeof chunk === "string" || chunk?.length === 0) return chunk;
      const head = this.head.length > 0 ? joinBytes(this.head, chunk ?? NO_BYTES) : chunk;
      if (head === null) return null;
      const needsMore = chunk !== null && (!isEnoughToDetect(head, this.options.mode === "html") || mayBecomeTar(head));
      this.head = needsMore ? Uint8Array.from(head) : NO_BYTES;
      if (needsMore) return this.readHead();
      const format = detectFormat(head);
      return format ? this.unpack(format, head).then(() => this.readHead()) : head;
    });
  }

  next(): MaybePromise<Chunk | null> {
    return this.top.next();
  }

  close(): void {
    this.isClosed = true;
    for (const layer of this.openLayers.toReversed()) layer.close();
  }

  /** Adds a layer. A refusal is thrown at once, so that a synchronous reader gets it too. */
  private unpack(format: Codec | ArchiveFormat, head: Uint8Array): Promise<void> {
    const { name, container } = this.document;
    const refuse = (reason: string): Error => compressionError(reason, name);
    if (format !== "gzip" && this.options.readsOnlyGzip)
      throw refuse(`This is a ${format} file, but pages and tools read only gzip. Extract it first.`);
    if (isArchive(format) ? container : this.isCompressed)
      throw refuse(`This is a ${format} file inside another compressed file or archive. Extract the outer one first.`);
    const isLocal = this.source instanceof FileChunks && !this.waits();
    if (isArchive(format) && format !== "tar" && !isLocal)
      throw refuse(`A ${format} archive can be read only as a local file. Save it to disk, and pass its path.`);
    this.isCompressed = !isArchive(format);
    this.format ??= format;
    const pull = this.pullFromTop(head);
    return isArchive(format) ? this.openArchive(format, pull) : this.decompress(format, pull);
  }

  private pullFromTop(head: Uint8Array): PullBytes {
    const { top } = this;
    const unread = [head];
    return async () => {
      const chunk = unread.pop() ?? (await top.next());
      if (top === this.source) this.storedBytes += chunk?.length ?? 0;
      if (typeof chunk !== "string") return chunk;
      throw new XmlError("BAD_CALL", "A stream of compressed bytes must not yield strings.", {
        source: this.source.name,
      });
    };
  }

  /** Takes ownership of a layer, which may have been opened after `close`. */
  private own<Layer extends { close(): void }>(layer: Layer): Layer {
    this.openLayers.push(layer);
    if (this.isClosed) layer.close();
    return layer;
  }

  private async decompress(codec: Codec, pull: PullBytes): Promise<void> {
    const { name } = this.document;
    const { onWarning, onAdvice } = this.options;
    const chunks =
      codec === "gzip"
        ? gunzip(pull, name, onWarning)
        : (await loadUnpacking()).decompress(codec, pull, name, onAdvice);
    this.top = this.own(chunks);
  }

  private async openArchive(format: ArchiveFormat, pull: PullBytes): Promise<void> {
    const { source } = this;
    const { openMembers } = await loadUnpacking();
    if (this.isClosed) return;
    const wanted = { glob: this.options.member, takesMany: source.onMembers !== undefined };
    const members = this.own(await openMembers(format, { source, pull, storedBytes: () => this.storedBytes }, wanted));
    if (wanted.takesMany && !this.isClosed) this.handOver(members);
    const member = this.own((await members.next()) as Chunks);
    this.document = member;
    this.top = {
      next: async () => {
        const chunk = await member.next();
        // Requesting a second member throws if there is one. Otherwise it reads a tar up to its checksum.
        if (chunk === null && !wanted.takesMany && !this.isClosed) await members.next();
        return chunk;
      },
    };
  }

  /** Transfers ownership of the archive and the layers below it, because they outlive this document. */
  private handOver(members: Members): void {
    const below = this.openLayers.splice(0).toReversed();
    this.source.onMembers?.({
      next: () => members.next(),
      close(): void {
        for (const layer of below) layer.close();
      },
    });
  }
}
