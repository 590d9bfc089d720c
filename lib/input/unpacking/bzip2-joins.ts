const BLOCK_MARK = Buffer.from("314159265359", "hex");
const END_MARK = 0x177245385090n;
const HEADER_SIZE = 4;
/** An end mark, a checksum, and up to 7 bits of padding. */
const TRAILER_SIZE = 11;
const OVERLAP = TRAILER_SIZE + HEADER_SIZE + BLOCK_MARK.length;

function streamEndsAt(bytes: Buffer, end: number): boolean {
  if (end < TRAILER_SIZE) return false;
  const trailer = BigInt(`0x${bytes.toString("hex", end - TRAILER_SIZE, end)}`);
  for (let padding = 0n; padding < 8n; padding++) {
    if (BigInt.asUintN(48, trailer >> (32n + padding)) === END_MARK) return true;
  }
  return false;
}

/**
 * Checks the boundaries between concatenated bzip2 streams. The bzip2 programs treat a later stream with a truncated or
 * corrupt header as trailing garbage, and drop the rest of the file without an error.
 */
export class Bzip2Joins {
  private tail = Buffer.alloc(0);
  private hasBadHeader = false;

  add(bytes: Uint8Array): void {
    const seam = Buffer.concat([this.tail, bytes.subarray(0, OVERLAP)]);
    this.scan(seam);
    if (bytes.length > OVERLAP) this.scan(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    this.tail = Buffer.from((bytes.length > OVERLAP ? bytes : seam).subarray(-OVERLAP));
  }

  /** Call this at the end of the input. */
  isBroken(): boolean {
    const { tail } = this;
    const endsWith = (start: string) =>
      tail.toString("latin1").endsWith(start) && streamEndsAt(tail, tail.length - start.length);
    return this.hasBadHeader || ["B", "BZ", "BZh"].some(endsWith);
  }

  private scan(bytes: Buffer): void {
    for (let at = bytes.indexOf(BLOCK_MARK); at >= 0; at = bytes.indexOf(BLOCK_MARK, at + 1)) {
      const start = at - HEADER_SIZE;
      if (streamEndsAt(bytes, start) && !/^BZh[1-9]$/.test(bytes.toString("latin1", start, at)))
        this.hasBadHeader = true;
    }
  }
}
