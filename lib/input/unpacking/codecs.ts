import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { Chunks } from "../chunks.ts";
import { corruptDataError, type PullBytes } from "../compression.ts";
import { Bzip2Joins } from "./bzip2-joins.ts";
import { decodeBzip2 } from "./bzip2-library.ts";
import { explainFailure, largeWindowError } from "./decoder-errors.ts";
import { findProgram, Program, ProgramFailure } from "./program.ts";
import { decodeXz } from "./xz-library.ts";
import { XzWindows } from "./xz-windows.ts";
import { decodeZstd, ZstdFrames } from "./zstd.ts";

type Format = "bzip2" | "xz" | "zstd";

interface Codec {
  /** The fastest first. */
  programs: string[];
  args: string[];
  library(pull: PullBytes, source: string): AsyncGenerator<Uint8Array, void>;
  /** Set if the library is several times slower than the program. */
  advice?: string;
}

const CODECS: Record<Format, Codec> = {
  bzip2: {
    programs: ["lbzip2", "bzip2"],
    args: ["-dc"],
    library: decodeBzip2,
    advice: "Install lbzip2 or bzip2 to read bzip2 files several times faster.",
  },
  xz: {
    programs: ["xz"],
    args: ["-dc", "--format=xz", "--memlimit-decompress=130MiB"],
    library: decodeXz,
  },
  zstd: { programs: ["zstd"], args: ["-dcq", "--memory=128MB"], library: decodeZstd },
};

const SLOW_AFTER_BYTES = 1_000_000;
const MAX_BUSY_MILLISECONDS = 20;

class DecompressedChunks extends Chunks {
  private decoder: Program | AsyncGenerator<Uint8Array, void> | undefined;
  private readonly joins: Bzip2Joins | undefined;
  private readonly windows: XzWindows | undefined;
  private failure: { error: unknown } | undefined;
  private isClosed = false;
  private compressedBytes = 0;
  private lastYield = performance.now();

  constructor(
    private readonly format: Format,
    private readonly pull: PullBytes,
    source: string,
    private onSlow: ((advice: string) => void) | undefined,
  ) {
    super();
    this.name = source;
    if (format === "bzip2") this.joins = new Bzip2Joins();
    if (format === "xz") this.windows = new XzWindows();
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Uint8Array | null> {
    if (this.failure) throw this.failure.error;
    if (this.isClosed) return null;
    try {
      const bytes = await this.decode();
      if (this.isClosed) return null;
      if (bytes) return bytes;
      if (this.joins?.isBroken()) throw corruptDataError("bzip2", "a later stream has no valid header", this.name);
      this.close();
      return null;
    } catch (error) {
      if (this.isClosed) return null;
      this.close();
      this.failure = { error: this.explain(error) };
      throw this.failure.error;
    }
  }

  close(): void {
    this.isClosed = true;
    if (this.decoder instanceof Program) this.decoder.close();
    else this.decoder?.return().catch(() => {});
    this.decoder = undefined;
  }

  private async decode(): Promise<Uint8Array | null> {
    this.decoder ??= this.start();
    const { decoder } = this;
    if (decoder instanceof Program) return decoder.read();
    // A library runs on this thread, and would delay timers and abort signals.
    if (performance.now() - this.lastYield > MAX_BUSY_MILLISECONDS) {
      await yieldToEventLoop();
      this.lastYield = performance.now();
    }
    return (await decoder.next()).value ?? null;
  }

  private start(): Program | AsyncGenerator<Uint8Array, void> {
    const { programs, args, library, advice } = CODECS[this.format];
    const path = findProgram(...programs);
    if (!path) return library(() => this.pullCompressed(advice), this.name);
    const pull = (): Promise<Uint8Array | null> => this.pullCompressed();
    if (this.format !== "zstd") return new Program(path, args, pull);
    const frames = new ZstdFrames(pull, this.name).all();
    return new Program(path, args, async () => (await frames.next()).value ?? null);
  }

  /** Never returns an empty chunk. */
  private async pullCompressed(advice?: string): Promise<Uint8Array | null> {
    while (!this.isClosed) {
      const bytes = await this.pull();
      if (!bytes || this.isClosed) break;
      this.joins?.add(bytes);
      this.windows?.add(bytes);
      this.compressedBytes += bytes.length;
      if (advice && this.compressedBytes > SLOW_AFTER_BYTES) {
        this.onSlow?.(advice);
        this.onSlow = undefined;
      }
      if (bytes.length > 0) return bytes;
    }
    return null;
  }

  private explain(error: unknown): unknown {
    if (error instanceof ProgramFailure && this.windows?.isTooLarge) return largeWindowError("xz", this.name);
    return explainFailure(error, this.format, this.name);
  }
}

/**
 * Decompresses data with an installed program, or with a library if there is none. Concatenated streams are read to the
 * end. An error from `pull` passes through unchanged. `onSlow` is called at most once.
 */
export function decompress(format: Format, pull: PullBytes, source: string, onSlow?: (advice: string) => void): Chunks {
  return new DecompressedChunks(format, pull, source, onSlow);
}
