/** Splits text or UTF-8 into lines. A chunk may end anywhere, even inside a character. */
export class LineSplitter {
  private readonly decoder = new TextDecoder();
  private unfinished = "";

  /** The lines that this chunk completes, without their line feeds. */
  linesOf(chunk: string | Uint8Array): string[] {
    const lines = (typeof chunk === "string" ? chunk : this.decoder.decode(chunk, { stream: true })).split("\n");
    lines[0] = this.unfinished + lines[0];
    this.unfinished = lines.pop() as string;
    return lines;
  }
}
