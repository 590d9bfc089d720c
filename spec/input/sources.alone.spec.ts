import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { records, XmlReader } from "../../lib/index.ts";
import { endless, faultOf, inChunks, reread, trace, xmlOf } from "../support/reading.ts";
import { fileWith, folderWith, openedSince, openFiles, serve, until } from "../support/world.ts";

const XML = "<r><a>é</a></r>";
const MANY = `<r>${Array.from({ length: 30_000 }, (_, n) => `<a>${n}</a>`).join("")}</r>`;

test("every kind of source gives the same document", async (t) => {
  const file = fileWith(XML);
  const url = await serve(t, (_, response) => response.end(XML));
  const bytes = new TextEncoder().encode(XML);
  const streams = [new Blob([bytes]).stream(), createReadStream(file), Readable.from([XML]), inChunks(bytes)];
  for (const source of [
    file,
    pathToFileURL(file),
    pathToFileURL(file).href,
    url,
    new URL(url),
    bytes,
    new Blob([bytes]),
    new Response(bytes),
    ...streams,
  ]) {
    assert.equal(await xmlOf(source), XML);
  }
});

test("each source that is not a document causes an error that names the cause", async (t) => {
  const url = await serve(t, (_, response) => response.writeHead(404).end("<error/>"));
  const folder = folderWith({ "empty.xml": "" });
  for (const [source, code, reason] of [
    [join(folder, "none.xml"), "NOT_FOUND", /no such file/],
    [createReadStream(join(folder, "none.xml")), "NOT_FOUND", /no such file/],
    [folder, "NOT_A_FILE", /folder/],
    [join(folder, "empty.xml"), "NO_ROOT", /empty/],
    [`${url}/feed?token=secret`, "HTTP_STATUS", /\/feed: .*404/],
    [" <r/>", "BAD_CALL", /xmlString/],
    [Promise.resolve(XML), "BAD_CALL", /await/],
    [Readable.from([{}]), "BAD_CALL", /strings or Uint8Arrays/],
  ]) {
    const error = await faultOf(() => reread(source));
    assert.equal(error.code, code);
    assert.match(error.message, reason);
  }
});

test("a connection that is cut midway is an error, after what had come", async (t) => {
  let cut = () => undefined;
  const url = await serve(t, (_, response) => {
    response.write("<r><a/>");
    cut = () => response.destroy();
  });
  const reader = new XmlReader(url);
  assert.equal(await reader.readToFollowingAsync("a"), true);
  cut();
  assert.match((await faultOf(() => reader.readAsync())).reason, /connection was cut/);
});

test("read() on a source that must be awaited names readAsync", async () => {
  for (const source of [inChunks(XML), gzipSync(XML), fileWith(gzipSync(XML))]) {
    assert.match((await faultOf(() => new XmlReader(source).read())).reason, /readAsync/);
  }
});

test("gzip is detected from its content, and may have several members", async () => {
  const members = Buffer.concat([gzipSync(MANY.slice(0, 1001)), gzipSync(MANY.slice(1001))]);
  for (const source of [fileWith(members), inChunks(members, [1, 5000])]) assert.equal(await xmlOf(source), MANY);
});

test("gzip that is truncated or corrupt is an error, after what could be read", async () => {
  const packed = gzipSync(MANY);
  const cut = await trace(packed.subarray(0, packed.length - 4));
  assert.deepEqual([cut.nodes.length, cut.error.split(" ")[0]], [90_002, "COMPRESSION"]);
  packed[packed.length - 6] ^= 1;
  assert.match((await trace(packed)).error, /^COMPRESSION .*corrupt/);
});

test("a synchronous read of a compressed file or archive names its format", async () => {
  for (const [hex, words] of [
    ["504b0304", /zip/],
    ["425a6839", /bzip2/],
    ["fd377a585a00", /xz/],
    ["28b52ffd", /zstd/],
  ]) {
    assert.match((await faultOf(() => [...new XmlReader(fileWith(Buffer.from(`${hex}0000`, "hex")))])).reason, words);
  }
});

test("the file is closed however a loop ends", async () => {
  const [sound, packed, broken] = [MANY, gzipSync(MANY), `${MANY.slice(0, 50_000)}&`].map((content) =>
    fileWith(content),
  );
  const before = openFiles();
  for (const _ of new XmlReader(sound)) break;
  for (const _ of records(sound, "a")) break;
  for await (const _ of records(packed, "a")) break;
  assert.equal([...records(sound, "a", { limit: 1 })].length, 1);
  await faultOf(() => [...records(broken, "a")]);
  await faultOf(() => [...records(packed, "a")]);
  await faultOf(() => [...records(sound, "a", { fields: { n: { path: ".", as: "boolean" } } })]);
  assert.deepEqual(openedSince(before), []);
});

test("an abort ends a read that is waiting, with its own reason, and closes the connection", async (t) => {
  let isClosed = false;
  const url = await serve(t, (_, response) => response.on("close", () => (isClosed = true)).write("<root>"));
  const controller = new AbortController();
  const reader = new XmlReader(url, { signal: controller.signal });
  await reader.readAsync();
  const waiting = reader.readAsync();
  controller.abort("enough");
  await assert.rejects(waiting, (reason) => reason === "enough");
  await until(() => isClosed, "the server sees the connection close");
});

test("closing cancels a stream, also one that was never read", async () => {
  const source = endless();
  new XmlReader(source.stream).close();
  assert.equal(source.closed, true);
});

test("progress counts the bytes of the source as it is stored", async () => {
  for (const bytes of [Buffer.from(MANY), gzipSync(MANY)]) {
    const reports = [];
    await reread(fileWith(bytes), { onProgress: (progress) => reports.push(progress) });
    assert.ok(reports.length > 2);
    assert.deepEqual(reports.at(-1), { bytesRead: bytes.length, totalBytes: bytes.length });
  }
});

test("credentials in a URL are sent as a header, and stay out of errors", async (t) => {
  const url = await serve(t, ({ headers }, response) => {
    response.statusCode = headers.authorization === `Basic ${btoa("u:p@ss")}` ? 200 : 401;
    response.end(XML);
  });
  assert.equal(await xmlOf(url.replace("//", "//u:p%40ss@")), XML);
  const error = await faultOf(() => reread(`${url.replace("//", "//u:secret@")}/?token=secret`));
  assert.deepEqual([error.code, error.message.includes("secret")], ["HTTP_STATUS", false]);
});

test("odd options and responses give an XmlError, or are ignored", async () => {
  assert.equal(await xmlOf(fileWith(XML), { encoding: null, limits: null }), XML);
  assert.throws(() => new XmlReader({ xmlString: XML }, { signal: new AbortController() }), { code: "BAD_CALL" });
  const likeNodeFetch = {
    ok: false,
    status: 404,
    statusText: "",
    url: "",
    headers: new Headers(),
    body: Readable.from([]),
  };
  assert.equal((await faultOf(() => reread(likeNodeFetch))).code, "HTTP_STATUS");
  const tar = Buffer.alloc(1024).fill("a.xml", 0, 5).fill("ustar", 257, 262);
  assert.match((await faultOf(() => reread(gzipSync(tar)))).message, /tar file is truncated or corrupt/);
});
