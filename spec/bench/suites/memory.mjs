import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { basename, join } from "node:path";
import { Writable } from "node:stream";
import { everyNode } from "./print.mjs";

export const about = "peak memory at one and ten times the input; RECORD names the record (default software)";
export const records = 320_000;

const path = process.env.RECORD ?? "software";

/** The file, and one with the content of its root ten times over. */
export function inputs(scratch, given) {
  return given().flatMap((file) => {
    const bytes = readFileSync(file);
    const end = bytes.lastIndexOf("</");
    const root = /^<\/([^\s>]+)/.exec(bytes.toString("utf8", end))[1];
    const start = bytes.indexOf(">", bytes.indexOf(`<${root}`)) + 1;
    const larger = join(scratch, `ten-times-${basename(file)}`);
    const descriptor = openSync(larger, "w");
    const parts = [bytes.subarray(0, start), ...Array(10).fill(bytes.subarray(start, end)), bytes.subarray(end)];
    for (const part of parts) writeSync(descriptor, part);
    closeSync(descriptor);
    return [file, larger];
  });
}

/** Runs work, and adds the longest time for which it kept a 1 ms timer waiting. */
async function withStall(work) {
  let [stall, last] = [0, performance.now()];
  const tick = () => {
    stall = Math.max(stall, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  const result = await work();
  tick();
  clearInterval(timer);
  return { result, stall };
}

const rendering = (accept) => async (file) => {
  const { render } = await import("pulltag");
  const page = await everyNode(file);
  let bytes = 0;
  const write = (chunk, _, done) => {
    bytes += chunk.length;
    accept(done);
  };
  return () => withStall(() => render(page, new Writable({ write })).then(() => bytes));
};

export const contenders = {
  "tags into a quick sink": rendering((done) => done()),
  "tags into a slow sink": rendering((done) => setTimeout(done, 1)),

  async "awaited records"(file) {
    const { records: read } = await import("pulltag");
    return () =>
      withStall(async () => {
        let count = 0;
        for await (const _ of read(file, path, { ignoreDTD: true }))
          count += await new Promise((go) => setImmediate(go, 1));
        return count;
      });
  },

  async "3 pages of XmlSearchTool"(file) {
    const { XmlSearchTool } = await import("pulltag/tools");
    // Made beforehand, since the first Request loads Node's fetch.
    const requests = [0, 10, 100_000].map((index) => new Request(`http://localhost/?find=1&index=${index}`));
    return () =>
      withStall(async () => {
        const session = new Map();
        let tool;
        for (const request of requests) {
          tool = new XmlSearchTool({ file, select: path, fields: { text: "." }, ignoreDTD: true });
          await tool.init({ request, session });
        }
        return tool.getPageDescription();
      });
  },
};
