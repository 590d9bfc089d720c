declare module "unbzip2-stream/lib/bzip2.js" {
  /** Reads that many bits, or for `null` skips to the next whole byte. */
  type Bits = (count: number | null) => number;
  const decoder: {
    /** Returns the block size in units of 100,000 bytes, and creates new tables on `this`. */
    header(bits: Bits): number;
    /** Decodes one block. Returns the stream's checksum so far, or `null` at the end of the stream. */
    decompress(
      bits: Bits,
      put: (byte: number) => void,
      work: Int32Array,
      size: number,
      checksum: number,
    ): number | null;
  };
  export default decoder;
}
