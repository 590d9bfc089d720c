import { posix } from "node:path";
import { DEFAULT_LIMITS } from "../../base/limits.ts";
import type { Chunks, Members } from "../chunks.ts";
import type { ArchiveFormat, PullBytes } from "../compression.ts";
import type { Archive, Member } from "./archive.ts";
import {
  allowsMany,
  chooseMembers,
  type MemberSelection,
  matcherOf,
  noMember,
  tooManyMembers,
} from "./member-choice.ts";
import { openSevenZip } from "./seven-zip.ts";
import { openTar } from "./tar.ts";
import { openZip } from "./zip.ts";

export interface ArchiveInput {
  source: Chunks;
  /** The archive's bytes, for a format that is read as a stream. `storedBytes` counts the source bytes consumed. */
  pull: PullBytes;
  storedBytes(): number;
}

/** Enough names to show what an archive contains if no member matches. */
const MAX_SEEN_NAMES = 10;

class ChosenMembers implements Members {
  private readonly seenNames: string[] = [];
  private readonly matches: (name: string) => boolean;
  private first: string | undefined = undefined;
  private hasFailed = false;
  private isEnded = false;

  constructor(
    private readonly archive: Archive,
    private readonly input: ArchiveInput,
    private readonly wanted: MemberSelection,
  ) {
    this.matches = matcherOf(wanted.glob);
  }

  /** The first call returns a member or throws. */
  async next(): Promise<Chunks | undefined> {
    const { wanted, first } = this;
    const { name } = this.input.source;
    if (this.isEnded) return undefined;
    const member = await this.archive.next(this.isWanted).catch((error) => {
      this.hasFailed = true;
      throw error;
    });
    this.isEnded = !member || (first !== undefined && !allowsMany(wanted));
    if (!member && first === undefined && !this.hasFailed) throw noMember(this.seenNames, wanted, name);
    if (member && this.isEnded) throw tooManyMembers([first as string, member.name], wanted, name);
    this.first ??= member?.name;
    return member && this.chunksOf(member);
  }

  close(): void {
    this.archive.close();
  }

  private readonly isWanted = (name: string): boolean => {
    if (this.seenNames.length < MAX_SEEN_NAMES && !this.seenNames.includes(name)) this.seenNames.push(name);
    return this.matches(name);
  };

  private chunksOf({ name, chunks }: Member): Chunks {
    const { archive, input } = this;
    const { source } = input;
    chunks.name = source.name === "" ? name : `${source.name}/${name}`;
    chunks.location = source.location;
    chunks.container = {
      progress: () => ({ bytesRead: archive.bytesRead ?? input.storedBytes(), totalBytes: source.totalBytes }),
      readSibling: (path) => archive.readSmall?.(posix.join(posix.dirname(name), path), DEFAULT_LIMITS.token),
    };
    return chunks;
  }
}

export async function openMembers(
  format: ArchiveFormat,
  input: ArchiveInput,
  wanted: MemberSelection,
): Promise<Members> {
  const { name, location } = input.source;
  const open = format === "zip" ? openZip : openSevenZip;
  const archive = await (format === "tar" ? openTar(input.pull, name) : open(location as string, name));
  try {
    if (archive.names) chooseMembers(archive.names, wanted, name);
    return new ChosenMembers(archive, input, wanted);
  } catch (error) {
    archive.close();
    throw error;
  }
}
