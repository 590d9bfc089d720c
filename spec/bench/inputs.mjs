import { closeSync, existsSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";

export function software(n) {
  return `  <software name="title${n}" supported="yes">
    <description>Title number ${n} &amp; its sequel</description>
    <year>${1980 + (n % 40)}</year>
    <publisher>Société ${n % 97}</publisher>
    <info name="serial" value="S-${n}"/>
    <part name="cart" interface="slot">
      <dataarea name="rom" size="${n * 16}">
        <rom name="title${n}.bin" size="${n * 16}" crc="${(n * 2654435761).toString(16).slice(-8)}" offset="0"/>
      </dataarea>
    </part>
  </software>
`;
}

const DOCTYPE = '<!DOCTYPE softwarelist [<!ATTLIST rom status (good|baddump) "good">]>\n';

const WORDS = "reader stream buffer element value thread record cursor memory format".split(" ");
const GREEK = "λόγος ἀρχῇ θεόν οὗτος πάντα ἐγένετο χωρὶς ζωὴ φῶς ἀνθρώπων σκοτίᾳ".split(" ");

/** A row as in a Stack Exchange dump: escaped HTML in an attribute, and CRLF. */
function post(n) {
  const words = (seed) => Array.from({ length: 12 + (seed % 17) }, (_, at) => WORDS[(seed * at + n) % 10]).join(" ");
  const paragraph = (seed) =>
    `&lt;p&gt;${words(seed)} &lt;code&gt;a &amp;&amp; &quot;b&quot;&lt;/code&gt;&lt;/p&gt;&#xA;&#xA;`;
  const body = [n, 3 * n + 1, 7 * n + 2].map(paragraph).join("");
  return `  <row Id="${n}" CreationDate="2020-01-02T03:04:05.678" Score="${n % 50}" Body="${body}" />\r\n`;
}

export const headword = (n) => `${n % 7 ? WORDS[n % 10] : GREEK[n % 11]} ${n}`;

/** An entry as in docs/guides/large-file.md, with two to four senses. */
function entry(n) {
  const words = (seed) => Array.from({ length: 10 }, (_, at) => WORDS[(seed * at + n) % 10]).join(" ");
  const sense = (_, at) =>
    `<sense>${words(at + 1)} <em>${WORDS[at]}</em> &amp; <see to="${headword(n >> (at + 1))}">${GREEK[at]}</see>.</sense>`;
  return `  <entry><word>${headword(n)}</word>${Array.from({ length: 2 + (n % 3) }, sense).join("")}</entry>\n`;
}

/** Each gives the path of a file of so many records, which have about 430, 780 and 20 bytes. */
export const writeCatalogue = (folder, count) => writeRecords(folder, count, "softwarelist", software, DOCTYPE);
export const writePosts = (folder, count) => writeRecords(folder, count, "posts", post);
export const writeWords = (folder, count) => writeRecords(folder, count, "words", (n) => `<w>${GREEK[n % 11]}</w>\n`);

/** An entry has about 480 bytes, and the key `headword(n)`. */
export const writeDictionary = (folder, count) => writeRecords(folder, count, "dictionary", entry);

function writeRecords(folder, count, root, record, doctype = "") {
  const path = join(folder, `${root}-${count}.xml`);
  if (existsSync(path)) return path;
  const file = openSync(path, "w");
  writeSync(file, `<?xml version="1.0" encoding="UTF-8"?>\n${doctype}<${root} name="generated">\n`);
  for (let from = 0; from < count; from += 1000) {
    writeSync(file, Array.from({ length: Math.min(1000, count - from) }, (_, n) => record(from + n)).join(""));
  }
  writeSync(file, `</${root}>\n`);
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
