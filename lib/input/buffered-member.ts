import { type Chunk, Chunks, NO_BYTES } from "./chunks.ts";

/** An archive member that has been extracted into memory, with the error that ended extraction, if any. */
export class BufferedMember extends Chunks {
  private isGiven = false;

  constructor(
    public bytes: Uint8Array,
    readonly failure: { error: unknown } | undefined,
  ) {
    super();
    this.totalBytes = bytes.length;
  }

  static async of(member: Chunks): Promise<BufferedMember> {
    const { name, location, container } = member;
    const parts: Uint8Array[] = [];
    let failure: { error: unknown } | undefined;
    try {
      for (let chunk = await member.next(); chunk !== null; chunk = await member.next())
        parts.push(new Uint8Array(chunk as Uint8Array));
    } catch (error) {
      failure = { error };
    }
    member.close();
    const bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    return Object.assign(new BufferedMember(bytes, failure), { name, location, container });
  }

  waits(): boolean {
    return false;
  }

  next(): Chunk | null {
    if (this.isGiven && this.failure) throw this.failure.error;
    const chunk = this.isGiven ? null : this.bytes;
    this.isGiven = true;
    return chunk;
  }

  close(): void {
    this.bytes = NO_BYTES;
  }
}
