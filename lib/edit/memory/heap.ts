import { XmlError } from "../../base/errors.ts";
import { optional } from "../../input/platform.ts";

const ASSUMED_HEAP = 2 ** 30;
/** The minimum that V8's heap limit reserves for new objects. Long-lived objects cannot use it. */
const YOUNG_GENERATION = 48 * 2 ** 20;

let limit: number | undefined;

function readLimit(): number {
  const v8 = optional("v8");
  const total = v8?.getHeapStatistics?.().heap_size_limit;
  if (!total) return ASSUMED_HEAP;
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
  const megabytes = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Math.min(total, Number(megabytes) * 2 ** 20 || Math.max(total - YOUNG_GENERATION, total / 4));
}

/** The number of heap bytes available for long-lived objects. Every memory limit of forms is a fraction of it. */
export function heapLimit(): number {
  limit ??= readLimit();
  return limit;
}

/** V8 takes one byte for each character of a string that is all Latin-1, and otherwise two. */
export function sizeOfString(text: string): number {
  return /[^\0-\xff]/.test(text) ? 2 * text.length : text.length;
}

export function tooMuchMemory(what: string): XmlError {
  return new XmlError("LIMIT", `${what} needs more memory than the server has. Raise Node's --max-old-space-size.`);
}
