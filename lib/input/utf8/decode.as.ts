// AssemblyScript, compiled to WebAssembly by `npm run build:wasm`. Markup is mostly ASCII, which this takes sixteen
// bytes at a time; the decoders of Node 20 go byte by byte once a chunk holds any other character.
import { Address } from "./layout";

function byteAt(at: i32): i32 {
  return load<u8>(at, Address.Bytes);
}

/** Decodes so many bytes of UTF-8 (RFC 3629). Gives the number of code units, or -1 if a byte is bad. */
export function decode(length: i32): i32 {
  // No character goes on into this, so one that is cut off is found bad.
  store<u32>(length, 0, Address.Bytes);
  let at = 0;
  let out = 0;
  while (at < length) {
    const first = byteAt(at);
    if (first < 0x80) {
      const sixteen = v128.load(at, Address.Bytes);
      v128.store(out << 1, i16x8.extend_low_i8x16_u(sixteen), Address.Codes);
      v128.store(out << 1, i16x8.extend_high_i8x16_u(sixteen), Address.Codes + 16);
      const ascii = min(ctz(i8x16.bitmask(sixteen) | 0x10000), length - at);
      at += ascii;
      out += ascii;
      continue;
    }
    if (first < 0xc2 || first > 0xf4) return -1;
    const size = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
    let code = first & (0x7f >> size);
    for (let next = 1; next < size; next++) {
      if ((byteAt(at + next) & 0xc0) !== 0x80) return -1;
      code = (code << 6) | (byteAt(at + next) & 0x3f);
    }
    at += size;
    if (size === 3 && (code < 0x800 || (code & 0xf800) === 0xd800)) return -1;
    if (size === 4) {
      if (code < 0x10000 || code > 0x10ffff) return -1;
      store<u16>(out++ << 1, 0xd7c0 + (code >> 10), Address.Codes);
      code = 0xdc00 | (code & 0x3ff);
    }
    store<u16>(out++ << 1, code, Address.Codes);
  }
  return out;
}
