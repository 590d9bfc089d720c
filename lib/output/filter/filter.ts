import type { XmlError } from "../../base/errors.ts";
import type { Chunks } from "../../input/chunks.ts";
import type { ReaderOptions, XmlSource } from "../../input/options.ts";
import { Parser } from "../../parse/parser.ts";
import { Status } from "../../parse/token.ts";
import { warnAtEnd, warnOfQuery } from "../../records/advice.ts";
import { queryOf } from "../../records/query.ts";
import { untestedPlanOf } from "../../records/record-path.ts";
import { bindingsOf } from "../../tree/plans.ts";
import { Copy } from "./copy.ts";
import { Judge } from "./judge.ts";
import type { FilterOutput } from "./parts.ts";
import { WrittenInput } from "./written-input.ts";

/** The mode must be strict or normal: a repaired document has tags that are written nowhere. */
export interface FilterOptions extends ReaderOptions {
  /** Leave out the matches, in place of the elements that fail the path's tests. */
  drop?: boolean;
  /** Divide the output into documents of so many records. */
  perFile?: number;
}

const MOST_BYTES_PER_CHARACTER = 3;

/** Reads on to the error for bad bytes. They have no length as text, so no place near them can be found. */
async function readToError(parser: Parser): Promise<void> {
  for (let status = parser.next(); status !== Status.Ended; status = parser.next()) {
    if (status === Status.Starved) await parser.fillAsync();
  }
}

async function* outputOf(parser: Parser, input: WrittenInput, judge: Judge, copy: Copy): AsyncGenerator<FilterOutput> {
  const { document } = parser;
  const { bytes } = input;
  while (judge.run() === Status.Starved) {
    if (!judge.isTesting) yield* copy.flush(input.settledEnd());
    if (bytes.end - bytes.first > MOST_BYTES_PER_CHARACTER * (document.limits.token + document.limits.record))
      throw document.limitError("record");
    await parser.fillAsync();
    if (parser.input.isDamaged) await readToError(parser);
  }
  yield* copy.flush(bytes.end);
}

/**
 * Gives a document as it was written, in UTF-8, without some of its elements. Bytes are valid until the next are asked
 * for. A bad path is thrown at once, before anything is read.
 */
export function filterDocument(
  source: XmlSource | Chunks,
  path: string,
  { drop, perFile, ...options }: FilterOptions = {},
): AsyncGenerator<FilterOutput, void> {
  const query = queryOf(path, options);
  const untested = drop ? undefined : untestedPlanOf(path, bindingsOf(options));
  warnOfQuery(query, options.onWarning);
  const onWarning = (warning: XmlError): void => {
    // What was left out for lack of that value cannot be put back.
    if (warning.code === "LATE_VALUE") throw warning;
    options.onWarning?.(warning);
  };
  return (async function* () {
    const parser = new Parser(source, { ...options, onWarning });
    try {
      parser.input.prefersLargePieces = true;
      const input = new WrittenInput(parser);
      const copy = new Copy(parser, input.bytes, perFile);
      const judge = new Judge(parser, query, untested, input, copy);
      yield* outputOf(parser, input, judge, copy);
      warnAtEnd(query, judge, parser.document.sourceName, onWarning);
    } finally {
      parser.close();
    }
  })();
}
