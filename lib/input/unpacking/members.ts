import { posix } from "node:path";
import { XmlError } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { DEFAULT_LIMITS } from "../../base/limits.ts";
import { BufferedMember } from "../buffered-member.ts";
import { type Chunks, type Members, NO_BYTES } from "../chunks.ts";
import type { ArchiveFormat, PullBytes } from "../compression.ts";
import type { Archive, Member } from "./archive.ts";
import {
  allowsMany,
  chooseMembers,
  type MemberSelection,
  NameMatcher,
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
const MAX_DEFERRED_BYTES = 64 * 2 ** 20;

class ChosenMembers implements Members {
  private readonly seenNames: string[] = [];
  private readonly matcher: NameMatcher;
  /** Inexact matches in a tar, which wait in memory because a closer match may follow. */
  private deferred: Member[] = [];
  private deferredBytes = 0;
  private first: string | undefined = undefined;
  private hasFailed = false;
  private isEnded = false;

  constructor(
    private readonly archive: Archive,
    private readonly input: ArchiveInput,
    private readonly wanted: MemberSelection,
  ) {
    this.matcher = new NameMatcher(wanted.glob);
    // With a list of names, the closest match is known before any member is read.
    for (const name of archive.names ?? []) this.matcher.matches(name);
  }

  /** The first call returns a member or throws. */
  async next(): Promise<Chunks | undefined> {
    const { wanted, first } = this;
    const { name } = this.input.source;
    if (this.isEnded) return undefined;
    const member = await this.nextMatch().catch((error) => {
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
    this.deferred = [];
    this.archive.close();
  }

  private async nextMatch(): Promise<Member | undefined> {
    const { archive, matcher, isWanted } = this;
    for (let member = await archive.next(isWanted); member; member = await archive.next(isWanted)) {
      if (this.deferred.length > 0 && !matcher.matches(this.deferred[0].name)) {
        this.deferred = [];
        this.deferredBytes = 0;
      }
      if (archive.names || matcher.isFinal) return member;
      this.deferred.push({ name: member.name, chunks: await this.buffer(member.chunks) });
    }
    return this.deferred.shift();
  }

  /** A member that does not fit throws when it is read. */
  private async buffer(chunks: Chunks): Promise<BufferedMember> {
    this.deferredBytes += chunks.totalBytes ?? 0;
    if (this.deferredBytes <= MAX_DEFERRED_BYTES) return BufferedMember.of(chunks);
    const reason = `This name differs from "${brief(this.wanted.glob as string)}" in case or in how accents are stored, and the file is too large to keep while the tar is searched for an exact match. Use its exact name, or a glob with a wildcard.`;
    return new BufferedMember(NO_BYTES, { error: new XmlError("NOT_FOUND", reason, { source: chunks.name }) });
  }

  private readonly isWanted = (name: string): boolean => {
    if (this.seenNames.length < MAX_SEEN_NAMES && !this.seenNames.includes(name)) this.seenNames.push(name);
    return this.matcher.matches(name);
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
