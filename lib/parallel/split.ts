import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { XmlError } from "../base/errors.ts";
import { yieldToEventLoop } from "../base/event-loop.ts";
import { type OptionNames, warnOfMisspelledOptions } from "../base/misspelled-options.ts";
import { closeVersion, type FileVersion, openVersion } from "../input/file-version.ts";
import type { ReaderOptions } from "../input/options.ts";
import { READER_OPTIONS } from "../input/options.ts";
import { localPathOf } from "../input/source.ts";
import { advanceAsync } from "../parse/pull.ts";
import { type Cut, Cutter, cuttingOf, FILE_START } from "../records/cuts.ts";
import { type Query, queryOf } from "../records/query.ts";
import { digesting, keptOptions, type XmlRange } from "../records/range.ts";
import { checkCount, oneThread } from "./select.ts";

export interface SplitOptions extends ReaderOptions {
  /** How many ranges to aim for. A file with few records gives fewer. By default, one for each core. */
  parts?: number;
}

const OPTIONS: OptionNames<SplitOptions> = { ...READER_OPTIONS, parts: true };

type Border = Cut & { before: number };

async function digestOf(file: FileVersion, signal: AbortSignal | undefined): Promise<string> {
  for (const digest of digesting(file)) {
    if (digest) return digest;
    await yieldToEventLoop();
    signal?.throwIfAborted();
  }
  return "";
}

/** Adds each cut to `borders` as it is found, so that those before a fault are kept. */
async function findBorders(cutter: Cutter, size: number, parts: number, borders: Border[]): Promise<void> {
  try {
    for (let part = 1; ; part++) {
      part = Math.max(part, Math.floor(((cutter.cut?.start ?? 0) * parts) / size) + 1);
      cutter.aim(part < parts ? Math.ceil((size * part) / parts) : Infinity);
      for (let more = advanceAsync(cutter); more === true || (await more); more = advanceAsync(cutter));
      if (!cutter.cut) return;
      if (cutter.cut.start < size) borders.push({ ...cutter.cut, before: cutter.stream.matched });
    }
  } finally {
    cutter.parser.close();
  }
}

async function rangesOf(
  file: FileVersion,
  query: Query,
  options: SplitOptions & { parts: number },
  keepsFault: boolean,
): Promise<XmlRange[]> {
  const { path: location, size, modified } = file;
  const { encoding = "", obstacle } = cuttingOf(file, query, options);
  const borders: Border[] = [{ ...FILE_START, before: 0 }];
  if (obstacle) options.onWarning?.(oneThread(location, obstacle));
  else {
    const cutter = new Cutter(file, FILE_START, { ...query, fields: [] }, options);
    await findBorders(cutter, size, options.parts, borders).catch((error) => {
      if (!keepsFault || !(error instanceof XmlError)) throw error;
    });
  }
  const whole = {
    version: 1,
    file: resolve(location),
    size,
    modified,
    sha256: await digestOf(file, options.signal),
    path: query.plan.source,
    options: JSON.parse(JSON.stringify(keptOptions(options))),
  } as const;
  return borders.map(({ start, line, column, ancestors, before }, at) => {
    const end = borders[at + 1]?.start ?? size;
    return { ...whole, start, end, encoding, line, column, ancestors, before };
  });
}

/**
 * @internal The cuts and the digest come from one version of the file. With `keepsFault`, a fault in the file is left
 * in the last range, for whoever reads that to meet.
 */
export async function cutRanges(
  source: string | URL,
  query: Query,
  options: SplitOptions,
  keepsFault: boolean,
): Promise<XmlRange[]> {
  const parts = checkCount("parts", options.parts ?? availableParallelism());
  const location = localPathOf(source);
  const file = location === undefined ? undefined : openVersion(location);
  if (!file) throw new XmlError("BAD_CALL", "Only a regular local file can be split.");
  try {
    return await rangesOf(file, query, { ...options, parts }, keepsFault);
  } finally {
    closeVersion(file);
  }
}

/**
 * Cuts a file between records, in one exact pass. Each range can be read alone, on any machine that has the file.
 *
 * @example
 * const ranges = await split("dump.xml", "row", { parts: 8 });
 * for await (const row of records(ranges[3], "row")) console.log(row.attr("id"));
 */
export async function split(file: string | URL, path: string, options: SplitOptions = {}): Promise<XmlRange[]> {
  warnOfMisspelledOptions(options, OPTIONS, options.onWarning);
  return cutRanges(
    file,
    queryOf(path, { namespaces: options.namespaces, variables: options.variables }),
    options,
    false,
  );
}
