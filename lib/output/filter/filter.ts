import type { XmlError } from "../../base/errors.ts";
import type { Chunks } from "../../input/chunks.ts";
import type { ReaderOptions, XmlSource } from "../../input/options.ts";
import { Parser } from "../../parse/parser.ts";
import { Status } from "../../parse/token.ts";
import { warnAtEnd, warnOfQuery } from "../../records/advice.ts";
import { queryOf } from "../../records/query.ts";
import { untestedPlanOf } from "../../records/record-path.ts";
import { bindingsOf } from "../../tree/plans.ts";
import { NOT_WRITTEN } from "./element.ts";
import { ElementSelector } from "./element-selector.ts";
import { FilteredCopy } from "./filtered-copy.ts";
import type { FilterOutput } from "./parts.ts";
import { WrittenInput } from "./written-input.ts";

/** The mode must be strict or normal, because a repaired document has tags that do not appear in the input. */
export interface FilterOptions extends ReaderOptions {
  /** Drop the matches, instead of the elements that fail the path's predicates. */
  drop?: boolean;
  /** Split the output into documents of this many records. */
  perFile?: number;
}

const MAX_BYTES_PER_CHARACTER = 3;

/**
 * Reads until the error for invalid bytes is thrown. Their length as text is undefined, so positions near them cannot
 * be computed.
 */
async function readToError(parser: Parser): Promise<void> {
  for (let status = parser.next(); status !== Status.Ended; status = parser.next()) {
    if (status === Status.NeedsInput) await parser.fillAsync();
  }
}

async function* outputOf(
  parser: Parser,
  input: WrittenInput,
  selector: ElementSelector,
  copy: FilteredCopy,
): AsyncGenerator<FilterOutput> {
  const { document } = parser;
  const { bytes } = input;
  while (selector.run() === Status.NeedsInput) {
    const settled = selector.settledEnd();
    if (settled !== NOT_WRITTEN) yield* copy.flush(settled);
    if (bytes.end - bytes.first > MAX_BYTES_PER_CHARACTER * (document.limits.token + document.limits.record))
      throw document.limitError("record");
    await parser.fillAsync();
    if (parser.input.isDamaged) await readToError(parser);
  }
  yield* copy.flush(bytes.end);
}

/**
 * Yields a document as it was written, in UTF-8, without some of its elements. Each chunk is valid until the next is
 * requested. An invalid path throws immediately, before anything is read.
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
    // Elements that were dropped because the value was missing cannot be restored.
    if (warning.code === "LATE_VALUE") throw warning;
    options.onWarning?.(warning);
  };
  return (async function* () {
    const parser = new Parser(source, { ...options, onWarning });
    try {
      parser.input.prefersLargePieces = true;
      const input = new WrittenInput(parser);
      const copy = new FilteredCopy(parser, input.bytes, perFile);
      const selector = new ElementSelector(parser, query, untested, input, copy);
      yield* outputOf(parser, input, selector, copy);
      warnAtEnd(query, selector, parser.document.sourceName, onWarning);
    } finally {
      parser.close();
    }
  })();
}
