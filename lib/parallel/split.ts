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
import { type Query, queryOf } from "../records/query.ts";
import { hashInSteps, storedOptions, type XmlRange } from "../records/range.ts";
import { checkSplittable, FILE_START, RangeReader, type SplitPoint } from "../records/range-reader.ts";
import { checkCount, oneThread } from "./select.ts";

/** Options for `split`. */
export interface SplitOptions extends ReaderOptions {
  /** The target number of ranges. A file with few records yields fewer. Default: one per CPU core. */
  parts?: number;
}

const OPTIONS: OptionNames<SplitOptions> = { ...READER_OPTIONS, parts: true };

type Boundary = SplitPoint & { before: number };

async function digestOf(file: FileVersion, signal: AbortSignal | undefined): Promise<string> {
  for (const digest of hashInSteps(file)) {
    if (digest) return digest;
    await yieldToEventLoop();
    signal?.throwIfAborted();
  }
  return "";
}

/** Adds each split point to `boundaries` as it is found, so that those before an error are kept. */
async function findBoundaries(
  rangeReader: RangeReader,
  size: number,
  parts: number,
  boundaries: Boundary[],
): Promise<void> {
  try {
    for (let part = 1; ; part++) {
      part = Math.max(part, Math.floor(((rangeReader.splitPoint?.start ?? 0) * parts) / size) + 1);
      rangeReader.setTarget(part < parts ? Math.ceil((size * part) / parts) : Infinity);
      for (let more = advanceAsync(rangeReader); more === true || (await more); more = advanceAsync(rangeReader));
      if (!rangeReader.splitPoint) return;
      if (rangeReader.splitPoint.start < size)
        boundaries.push({ ...rangeReader.splitPoint, before: rangeReader.stream.matched });
    }
  } finally {
    rangeReader.parser.close();
  }
}

async function rangesOf(
  file: FileVersion,
  query: Query,
  options: SplitOptions & { parts: number },
  defersError: boolean,
): Promise<XmlRange[]> {
  const { path: location, size, modified } = file;
  const { encoding = "", obstacle } = checkSplittable(file, query, options);
  const boundaries: Boundary[] = [{ ...FILE_START, before: 0 }];
  if (obstacle) options.onWarning?.(oneThread(location, obstacle));
  else {
    const rangeReader = new RangeReader(file, FILE_START, { ...query, fields: [] }, options);
    await findBoundaries(rangeReader, size, options.parts, boundaries).catch((error) => {
      if (!defersError || !(error instanceof XmlError)) throw error;
    });
  }
  const whole = {
    version: 1,
    file: resolve(location),
    size,
    modified,
    sha256: await digestOf(file, options.signal),
    path: query.plan.source,
    options: JSON.parse(JSON.stringify(storedOptions(options))),
  } as const;
  return boundaries.map(({ start, line, column, ancestors, before }, at) => {
    const end = boundaries[at + 1]?.start ?? size;
    return { ...whole, start, end, encoding, line, column, ancestors, before };
  });
}

/**
 * @internal The split points and the digest come from the same version of the file. With `defersError`, an error in the
 * file is left in the last range, and is reported when that range is read.
 */
export async function cutRanges(
  source: string | URL,
  query: Query,
  options: SplitOptions,
  defersError: boolean,
): Promise<XmlRange[]> {
  const parts = checkCount("parts", options.parts ?? availableParallelism());
  const location = localPathOf(source);
  const file = location === undefined ? undefined : openVersion(location);
  if (!file) throw new XmlError("BAD_CALL", "Only a regular local file can be split.");
  try {
    return await rangesOf(file, query, { ...options, parts }, defersError);
  } finally {
    closeVersion(file);
  }
}

/**
 * Divides a file into ranges at record boundaries. It parses the file once, so the boundaries are exact. Each range can
 * be read independently, on any machine that has the file.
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
