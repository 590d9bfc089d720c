import { once } from "node:events";
import { Agent, get } from "node:http";
import { buffer } from "node:stream/consumers";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { crc32 } from "node:zlib";
import { headword, writeDictionary } from "../inputs.mjs";

const ENTRIES = 120_000;
const WARM_UP = 3000;
const REQUESTS = 10_000;
const CONNECTIONS = 8;

export const about = `serve the entry page of docs/guides/large-file.md for ${REQUESTS} random keys, after a warm-up; the result is the CRC-32 of the bodies`;
export const inputs = (scratch) => [writeDictionary(scratch, ENTRIES)];

/** Each gives an object whose `get` returns the entry for a key. */
const stores = {
  async map(file) {
    const { records } = await import("pulltag");
    const words = new Map();
    for (const entry of records(file, "entry")) words.set(entry.children[0].text, entry);
    return words;
  },
  async index(file) {
    const { indexRecords } = await import("pulltag");
    return indexRecords(file, "entry", { key: "word" });
  },
};

/** The handler of the guide, without its list. */
async function handlerFor(store, file) {
  const { children, element, html, match, renderToStream, transform } = await import("pulltag");
  const words = await stores[store](file);
  const urlOf = (word) => `/words/${encodeURIComponent(word ?? "")}`;
  const rules = [
    match({ select: "word" }, html`<h1>${children()}</h1>`),
    match({ select: "sense" }, html`<p>${children()}</p>`),
    match({ select: "em" }, html`<em>${children()}</em>`),
    match({ select: "see", fields: { to: "@to" } }, ({ to }) => element("a", { href: urlOf(to) }, children())),
  ];
  return async (request) => {
    const entry = await words.get(decodeURIComponent(new URL(request.url).pathname.slice("/words/".length)));
    const page = entry && transform({ xmlData: entry }, ...rules);
    const headers = { "Content-Type": "text/html; charset=utf-8" };
    return new Response(renderToStream(page ?? html`<h1>Not found</h1>`), { status: page ? 200 : 404, headers });
  };
}

function randomPaths(count, seed) {
  let state = seed;
  return Array.from({ length: count }, () => {
    state = (state * 48_271) % 2_147_483_647;
    return `/words/${encodeURIComponent(headword(state % ENTRIES))}`;
  });
}

/** `ask` gives the status and body for a path. The checksum does not depend on the order of the answers. */
async function askAll(ask, paths, connections) {
  const checksums = new Uint32Array(paths.length);
  const queue = paths.entries();
  const client = async () => {
    for (const [at, path] of queue) {
      const [status, body] = await ask(path);
      if (status !== 200) throw new Error(`${path} has status ${status}.`);
      checksums[at] = crc32(body);
    }
  };
  await Promise.all(Array.from({ length: connections }, client));
  return crc32(checksums);
}

async function workFor(ask, connections) {
  await askAll(ask, randomPaths(WARM_UP, 1), connections);
  const paths = randomPaths(REQUESTS, 2026);
  return async () => ({ result: await askAll(ask, paths, connections), requests: REQUESTS });
}

const direct = (store) => async (file) => {
  const handle = await handlerFor(store, file);
  return workFor(async (path) => {
    const response = await handle(new Request(`http://localhost${path}`));
    return [response.status, await response.text()];
  }, 1);
};

/** The server has a thread of its own, so that the client's work does not hide a difference. */
const overHttp = (store) => async (file) => {
  const server = new Worker(new URL(import.meta.url), { workerData: { store, file } });
  const [port] = await once(server, "message");
  server.unref();
  const agent = new Agent({ keepAlive: true });
  return workFor(async (path) => {
    const [response] = await once(get({ host: "127.0.0.1", port, path, agent }), "response");
    return [response.statusCode, await buffer(response)];
  }, CONNECTIONS);
};

if (!isMainThread) {
  const { serve } = await import("@hono/node-server");
  const fetch = await handlerFor(workerData.store, workerData.file);
  serve({ fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) => parentPort.postMessage(port));
}

export const contenders = {
  Map: direct("map"),
  indexRecords: direct("index"),
  "Map over HTTP": overHttp("map"),
  "indexRecords over HTTP": overHttp("index"),
};
