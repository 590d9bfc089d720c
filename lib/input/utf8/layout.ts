/** Addresses in the decoder's memory. Both compilers read this file. */
export const enum Address {
  Bytes = 0x1000,
  /** The input may reach up to here. */
  BytesEnd = 0xb000,
  Codes = 0xb100,
}
