import { XmlError } from "../base/errors.ts";
import { after } from "../base/maybe-promise.ts";
import { type Chunk, Chunks, type Members, type Progress } from "./chunks.ts";
import { type ArchiveFormat, type Codec, detectFormat, type PullBytes } from "./compression.ts";
import { FileChunks } from "./file-chunks.ts";
import { gunzip } from "./gzip.ts";
import type { ReaderOptions } from "./options.ts";

/** Available only on Node. A bundle for another runtime gets a module whose functions throw. */
export const loadUnpacking = (): Promise<typeof import("./unpacking/node.ts")> => import("./unpacking/node.ts");

/** Chunks that are opened asynchronously, on the first read. */
class LazyChunks extends Chunks {
  opened: Chunks | undefined = undefined;
  private isClosed = false;

  constructor(
    private readonly open: () => Promise<Chunks>,
    private readonly atEnd?: () => Promise<void> | undefined,
  ) {
    super();
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Chunk | null> {
    this.opened ??= await this.open();
    if (this.isClosed) this.opened.close();
    const chunk = this.isClosed ? null : await this.opened.next();
    if (chunk === null && !this.isClosed) await this.atEnd?.();
    return chunk;
  }

  close(): void {
    this.isClosed = true;
    this.opened?.close();
  }
}

/** A source and its decoding layers: at most one compression, one archive, and one compression of the member. */
export class Layers {
  /** The layer that yields the document, as far as is known so far. */
  top: Chunks;
  /** The outermost compression or archive format, for messages. */
  format: Codec | ArchiveFormat | undefined = undefined;
  /** The source, or the member of it that is being read. */
  document: Chunks;
  /** The layers that `close` closes, with the innermost last. */
  private openLayers: { close(): void }[];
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

  /** Adds a layer if the top one starts with a compression or archive signature. Returns whether it added one. */
  unpack(head: Uint8Array): boolean {
    const format = detectFormat(head);
    const { name, container } = this.document;
    if (format === undefined) return false;
    const isArchive = format === "zip" || format === "tar" || format === "7z";
    const refuse = (reason: string): XmlError => new XmlError("COMPRESSION", reason, { source: name });
    if (format !== "gzip" && this.options.readsOnlyGzip)
      throw refuse(`This is a ${format} file, but pages and tools read only gzip. Extract it first.`);
    if (isArchive ? container : this.isCompressed)
      throw refuse(`This is a ${format} file inside another compressed file or archive. Extract the outer one first.`);
    const isLocal = this.top instanceof FileChunks && !this.top.waits();
    if (isArchive && format !== "tar" && !isLocal)
      throw refuse(`A ${format} archive can be read only as a local file. Save it to disk, and pass its path.`);
    const pull = this.pullFrom(this.top, head);
    this.top = isArchive ? this.openArchive(format, pull) : this.decompress(format, pull);
    this.openLayers.push(this.top);
    this.isCompressed = !isArchive;
    this.format ??= format;
    return true;
  }

  close(): void {
    this.isClosed = true;
    for (const layer of this.openLayers.toReversed()) layer.close();
  }

  private pullFrom(chunks: Chunks, head: Uint8Array): PullBytes {
    let first: Uint8Array | undefined = head;
    return async () =>
      after(first ?? chunks.next(), (chunk) => {
        first = undefined;
        if (chunks === this.source) this.storedBytes += chunk?.length ?? 0;
        return chunk as Uint8Array | null;
      });
  }

  private decompress(codec: Codec, pull: PullBytes): Chunks {
    const { name } = this.document;
    if (codec === "gzip") return gunzip(pull, name, this.options.onWarning);
    return new LazyChunks(async () => (await loadUnpacking()).decompress(codec, pull, name, this.options.onAdvice));
  }

  private openArchive(format: ArchiveFormat, pull: PullBytes): Chunks {
    const { source, options } = this;
    let members: Members | undefined;
    const open = async (): Promise<Chunks> => {
      const takesMany = source.onMembers !== undefined;
      const storedBytes = (): number => this.storedBytes;
      const wanted = { glob: options.member, takesMany };
      const opened = await (await loadUnpacking()).openMembers(format, { source, pull, storedBytes }, wanted);
      if (this.isClosed) opened.close();
      this.openLayers.splice(-1, 0, opened);
      if (takesMany && !this.isClosed) this.handOver(opened);
      else members = opened;
      this.document = (await opened.next()) as Chunks;
      return this.document;
    };
    // Requesting a second member throws if there is one. Otherwise it reads a tar up to its checksum.
    return new LazyChunks(open, async () => void (await members?.next()));
  }

  /** Transfers ownership of the archive and the layers below it, because they outlive this document. */
  private handOver(members: Members): void {
    const below = this.openLayers.splice(0, this.openLayers.length - 1).toReversed();
    this.source.onMembers?.({
      next: () => members.next(),
      close(): void {
        for (const layer of below) layer.close();
      },
    });
  }
}
