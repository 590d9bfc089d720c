import { posix } from "node:path";
import { DEFAULT_LIMITS } from "../../base/limits.ts";
import type { Chunks, Members } from "../chunks.ts";
import type { ArchiveFormat, PullBytes } from "../compression.ts";
import type { Archive, Member } from "./archive.ts";
import { allowsMany, chooseMembers, matcherOf, noMember, tooManyMembers, type Wanted } from "./member-choice.ts";
import { openSevenZip } from "./seven-zip.ts";
import { openTar } from "./tar.ts";
import { openZip } from "./zip.ts";

export interface Packed {
  source: Chunks;
  /** The archive's bytes, for a format that is read as a stream. `packedBytes` counts the source bytes consumed. */
  pull: PullBytes;
  packedBytes(): number;
}

/** Enough names to show what an archive contains if no member matches. */
const MOST_PASSED = 10;

class ChosenMembers implements Members {
  private readonly passed: string[] = [];
  private readonly matches: (name: string) => boolean;
  private first: string | undefined = undefined;
  private hasFailed = false;
  private isEnded = false;

  constructor(
    private readonly archive: Archive,
    private readonly packed: Packed,
    private readonly wanted: Wanted,
  ) {
    this.matches = matcherOf(wanted.glob);
  }

  /** The first call returns a member or throws. */
  async next(): Promise<Chunks | undefined> {
    const { wanted, first } = this;
    const { name } = this.packed.source;
    if (this.isEnded) return undefined;
    const member = await this.archive.next(this.isWanted).catch((error) => {
      this.hasFailed = true;
      throw error;
    });
    this.isEnded = !member || (first !== undefined && !allowsMany(wanted));
    if (!member && first === undefined && !this.hasFailed) throw noMember(this.passed, wanted, name);
    if (member && this.isEnded) throw tooManyMembers([first as string, member.name], wanted, name);
    this.first ??= member?.name;
    return member && this.described(member);
  }

  close(): void {
    this.archive.close();
  }

  private readonly isWanted = (name: string): boolean => {
    if (this.passed.length < MOST_PASSED && !this.passed.includes(name)) this.passed.push(name);
    return this.matches(name);
  };

  private described({ name, chunks }: Member): Chunks {
    const { archive, packed } = this;
    const { source } = packed;
    chunks.name = source.name === "" ? name : `${source.name}/${name}`;
    chunks.location = source.location;
    chunks.container = {
      progress: () => ({ bytesRead: archive.bytesRead ?? packed.packedBytes(), totalBytes: source.totalBytes }),
      readBeside: (path) => archive.readSmall?.(posix.join(posix.dirname(name), path), DEFAULT_LIMITS.token),
    };
    return chunks;
  }
}

export async function openMembers(format: ArchiveFormat, packed: Packed, wanted: Wanted): Promise<Members> {
  const { name, location } = packed.source;
  const open = format === "zip" ? openZip : openSevenZip;
  const archive = await (format === "tar" ? openTar(packed.pull, name) : open(location as string, name));
  try {
    if (archive.names) chooseMembers(archive.names, wanted, name);
    return new ChosenMembers(archive, packed, wanted);
  } catch (error) {
    archive.close();
    throw error;
  }
}
