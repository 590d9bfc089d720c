import { resolve } from "node:path";
import { crc32 } from "node:zlib";
import { Chunks, NO_BYTES } from "../chunks.ts";
import { compressionError, corruptDataError } from "../compression.ts";
import type { Archive, Member } from "./archive.ts";
import { explainFailure } from "./decoder-errors.ts";
import { findProgram, Program, runSync } from "./program.ts";
import { checkHeader, NEEDS_SEVEN_ZIP, unreadableEntryError } from "./seven-zip-errors.ts";
import { type Entry, readListing, SevenZipRun } from "./seven-zip-output.ts";
import type { ZipEntry, ZipFile } from "./zip-file.ts";

/** No wildcards, case-sensitive names, and a dummy password so that 7-Zip never prompts for one. */
const SWITCHES = ["-spd", "-ssc", "-sccUTF-8", "-pnone", "-y", "-bd"];
/** The space available for names on a command line. */
const MAX_ARGUMENT_BYTES = process.platform === "win32" ? 24_000 : 100_000;
/** Extracting this many bytes costs about as much as starting the program again. */
const CHEAP_BYTES = 4 * 2 ** 20;

const totalSize = (entries: readonly Entry[]) => entries.reduce((sum, { size }) => sum + size, 0);
const wrongCrc = (format: string, source: string) => corruptDataError(format, "its CRC checksum is wrong", source);

/** Switches that name as many of the entries as fit on a command line. */
function nameSwitches(prefix: "-i!" | "-x!", entries: readonly Entry[]): string[] {
  const switches: string[] = [];
  let room = MAX_ARGUMENT_BYTES;
  for (const { path } of entries) {
    room -= Buffer.byteLength(path) + 12;
    if (room < 0) break;
    switches.push(prefix + path);
  }
  return switches;
}

class MemberChunks extends Chunks {
  private offset = 0;
  private crc = 0;
  private isClosed = false;
  /** Settles when no read is in progress. */
  idle: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly archive: SevenZipArchive,
    private readonly entry: Entry,
    source: string,
  ) {
    super();
    this.name = source;
    this.totalBytes = entry.size;
  }

  /** Whether reading began, but did not end with the right checksum. */
  get isUnfinished(): boolean {
    return this.offset > 0 && this.crc !== (this.entry.crc ?? this.crc);
  }

  waits(): boolean {
    return true;
  }

  next(): Promise<Uint8Array | null> {
    const reading = this.read();
    this.idle = reading.catch(() => {});
    return reading;
  }

  close(): void {
    this.isClosed = true;
  }

  private async read(): Promise<Uint8Array | null> {
    const { archive, entry } = this;
    if (this.isClosed) return null;
    const refusal = this.offset === 0 && unreadableEntryError(entry, this.name);
    if (refusal) throw refusal;
    try {
      if (this.offset === entry.size) {
        if (this.crc !== (entry.crc ?? this.crc)) throw wrongCrc(archive.format, this.name);
        return null;
      }
      const run = await archive.runFor(entry, this.offset === 0);
      const bytes = await run?.read(entry, this.offset, () => this.isClosed);
      if (this.isClosed) return null;
      if (!bytes) throw corruptDataError(archive.format, "a member is shorter than listed", this.name);
      this.offset += bytes.length;
      this.crc = crc32(bytes, this.crc);
      archive.advance(entry, this.offset);
      return bytes;
    } catch (error) {
      if (this.isClosed) return null;
      archive.noteFailure();
      throw explainFailure(error, archive.format, this.name);
    }
  }
}

class SevenZipArchive implements Archive {
  names: string[] = [];
  bytesRead = 0;
  private entries: Entry[] = [];
  private readonly byName = new Map<string, Entry>();
  private wanted: Entry[] | undefined;
  private index = -1;
  private wantedBytes = 0;
  private passedBytes = 0;
  private current: MemberChunks | undefined;
  private run: SevenZipRun | undefined;
  private lister: Program | undefined;
  /** An unreadable entry outputs fewer bytes than listed, so the offsets of later entries cannot be computed. */
  private hasUnreadable = false;
  private hasRunFailed = false;
  private lastBlock: string | undefined;
  private isClosed = false;

  constructor(
    private readonly program: string,
    readonly format: "7z" | "zip",
    private readonly path: string,
    private readonly source: string,
    private readonly fileSize: number,
  ) {}

  /** `zipEntries` supplies the names of a zip, which 7-Zip decodes differently. */
  async open(zipEntries: readonly ZipEntry[] = []): Promise<this> {
    try {
      this.entries = await this.list([]);
    } catch (error) {
      this.close();
      throw explainFailure(error, this.format, this.source);
    }
    // The members of a zip are independent, so a corrupt one that is not wanted must not affect the others.
    this.hasUnreadable = this.format === "zip";
    for (const entry of this.entries) {
      this.hasUnreadable ||= unreadableEntryError(entry, "") !== undefined;
      if (!entry.isRegular) continue;
      const inZip = zipEntries[this.names.length];
      if (inZip?.size === entry.size && inZip.checksum === (entry.crc ?? 0)) entry.name = inZip.name;
      this.names.push(entry.name);
      if (!this.byName.has(entry.name)) this.byName.set(entry.name, entry);
    }
    return this;
  }

  async next(isWanted: (name: string) => boolean): Promise<Member | undefined> {
    this.current?.close();
    await this.current?.idle;
    // Its reader may have stopped at corrupt data, after which the output is not where the listing says.
    if (this.current?.isUnfinished) this.noteFailure();
    if (this.isClosed) return undefined;
    if (!this.wanted) {
      this.wanted = this.entries.filter(({ isRegular, name }) => isRegular && isWanted(name));
      this.wantedBytes = totalSize(this.wanted);
    }
    this.passedBytes += this.wanted[this.index]?.size ?? 0;
    const entry = this.wanted[++this.index];
    if (!entry) {
      this.bytesRead = this.fileSize;
      this.endRun();
      return undefined;
    }
    this.current = new MemberChunks(this, entry, `${this.source}/${entry.name}`);
    return { name: entry.name, chunks: this.current };
  }

  readSmall(name: string, maxBytes: number): Uint8Array | undefined {
    const entry = this.byName.get(name);
    if (!entry) return undefined;
    const source = `${this.source}/${name}`;
    const refusal = unreadableEntryError(entry, source);
    if (refusal) throw refusal;
    if (entry.size > maxBytes)
      throw compressionError(`This member is larger than the limit of ${maxBytes} bytes.`, source);
    if (entry.size === 0) return NO_BYTES;
    try {
      const size = totalSize(this.entries.filter(({ path }) => path === entry.path));
      const output = runSync(
        this.program,
        this.extraction([`-i!${entry.path}`]),
        Math.min(size, maxBytes + CHEAP_BYTES),
      );
      const bytes = output.subarray(0, entry.size);
      if (bytes.length < entry.size || (entry.crc !== undefined && crc32(bytes) !== entry.crc))
        throw wrongCrc(this.format, source);
      return bytes;
    } catch (error) {
      throw explainFailure(error, this.format, source);
    }
  }

  close(): void {
    this.isClosed = true;
    this.current?.close();
    this.lister?.close();
    this.endRun();
  }

  /**
   * The run that outputs the current entry. A run is reused within a solid block, since a new one restarts the block.
   */
  async runFor(entry: Entry, isAtStart: boolean): Promise<SevenZipRun | undefined> {
    if (!isAtStart) return this.run;
    const distance = this.run?.distanceTo(entry);
    const isSameBlock = entry.block !== "" && entry.block === this.lastBlock;
    this.lastBlock = entry.block;
    const isCheap = !this.hasRunFailed && (distance ?? 0) < 16 * CHEAP_BYTES;
    if (distance !== undefined && (isSameBlock || isCheap)) return this.run;
    this.endRun();
    this.hasRunFailed = false;
    const switches = this.selection();
    const selected = switches.length > 0 ? await this.selectedBy(switches) : this.entries;
    if (this.isClosed) return undefined;
    // 7-Zip prints some characters of a name as "_". Such an entry cannot be selected by name.
    const isFound = selected.includes(entry);
    const program = new Program(this.program, this.extraction(isFound ? switches : []));
    this.run = new SevenZipRun(program, isFound ? selected : this.entries);
    return this.run;
  }

  advance(entry: Entry, offset: number): void {
    this.bytesRead = Math.floor((this.fileSize * (this.passedBytes + offset)) / this.wantedBytes);
    if (offset === entry.size && entry === this.wanted?.at(-1)) this.endRun();
  }

  noteFailure(): void {
    this.hasUnreadable = true;
    this.hasRunFailed = true;
  }

  private endRun(): void {
    this.run?.program.close();
    this.run = undefined;
  }

  /** Switches for the entries still wanted. If there are too many to name, they exclude the largest of the others. */
  private selection(): string[] {
    const wanted = (this.wanted ?? [])
      .slice(this.index)
      .filter((entry) => !(this.hasUnreadable && unreadableEntryError(entry, "")));
    if (!this.hasUnreadable && totalSize(this.entries) - totalSize(wanted) < CHEAP_BYTES) return [];
    const included = nameSwitches("-i!", wanted);
    if (included.length === wanted.length || this.hasUnreadable) return included;
    const paths = new Set(wanted.map(({ path }) => path));
    const others = this.entries.filter(({ path }) => !paths.has(path));
    return nameSwitches(
      "-x!",
      others.sort((first, second) => second.size - first.size),
    );
  }

  /** Asks 7-Zip which entries the switches select, as a name may occur twice. */
  private async selectedBy(switches: string[]): Promise<Entry[]> {
    const listed = await this.list(switches);
    let at = 0;
    return this.entries.filter(({ path, size, crc }) => {
      const isSame = listed[at]?.path === path && listed[at].size === size && listed[at].crc === crc;
      if (isSame) at++;
      return isSame;
    });
  }

  private list(switches: string[]): Promise<Entry[]> {
    this.lister = new Program(this.program, ["l", "-slt", "-ba", ...this.argumentsWith(switches)]);
    return readListing(this.lister);
  }

  private extraction(switches: string[]): string[] {
    // With several threads, LZMA2 keeps whole blocks in memory.
    const threads = this.entries.some(({ method }) => method.includes("LZMA2")) ? ["-mmt=1"] : [];
    return ["x", "-so", ...threads, ...this.argumentsWith(switches)];
  }

  private argumentsWith(switches: string[]): string[] {
    return [`-t${this.format}`, ...SWITCHES, ...switches, "--", this.path];
  }
}

export const findSevenZip = (): string | undefined => findProgram("7zz", "7z", "7za");

/** Opens a 7z file with the installed 7-Zip. Nothing is extracted until a member is read. */
export async function openSevenZip(path: string, source: string): Promise<Archive> {
  const program = findSevenZip();
  if (!program) throw compressionError(`Reading a 7z file ${NEEDS_SEVEN_ZIP}`, source);
  return new SevenZipArchive(program, "7z", resolve(path), source, await checkHeader(path, source)).open();
}

/** Opens a zip that uses a compression method which Node lacks, such as Deflate64. */
export function openZipWithSevenZip(
  program: string,
  path: string,
  { source, size }: ZipFile,
  entries: readonly ZipEntry[],
): Promise<Archive> {
  return new SevenZipArchive(program, "zip", resolve(path), source, size).open(entries);
}
