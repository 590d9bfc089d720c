import { closeSync, existsSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";

export function software(n) {
  return `  <software name="title${n}" supported="yes">
    <description>Title number ${n} &amp; its sequel</description>
    <year>${1980 + (n % 40)}</year>
    <publisher>Société ${n % 97}</publisher>
    <part name="cart" interface="slot">
      <dataarea name="rom" size="${n * 16}">
        <rom name="title${n}.bin" size="${n * 16}" crc="${(n * 2654435761).toString(16).slice(-8)}" offset="0"/>
      </dataarea>
    </part>
  </software>
`;
}

/** Writes a file of so many `software` records, about 390 bytes each, and gives its path. */
export function writeCatalogue(folder, count) {
  const path = join(folder, `catalogue-${count}.xml`);
  if (existsSync(path)) return path;
  const file = openSync(path, "w");
  writeSync(file, '<?xml version="1.0" encoding="UTF-8"?>\n<softwarelist>\n');
  for (let from = 0; from < count; from += 1000) {
    writeSync(file, Array.from({ length: Math.min(1000, count - from) }, (_, n) => software(from + n)).join(""));
  }
  writeSync(file, "</softwarelist>\n");
  closeSync(file);
  return path;
}

export function* bytesOf(path) {
  const file = openSync(path, "r");
  const buffer = Buffer.allocUnsafe(65536);
  for (let length = readSync(file, buffer); length > 0; length = readSync(file, buffer))
    yield buffer.subarray(0, length);
  closeSync(file);
}

/** Feeds a peer in the quickest plain way: blocking reads, and no stream. */
export function feed(path, parser) {
  const decoder = new StringDecoder("utf8");
  for (const bytes of bytesOf(path)) parser.write(decoder.write(bytes));
}

const NAMED = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

export const escapeHtml = (text) => (/[&<>"']/.test(text) ? text.replace(/[&<>"']/g, (one) => NAMED[one]) : text);
