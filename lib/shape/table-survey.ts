import { XmlError } from "../base/errors.ts";
import type { Parser } from "../parse/parser.ts";
import { drainAsync } from "../parse/pull.ts";
import { Branch } from "./branch.ts";
import { MAX_KEYS } from "./groups.ts";
import { absorbTree } from "./merge.ts";
import { Survey } from "./survey.ts";

export const MAX_PATHS = 100_000;

const OPTIONS = { maxPaths: MAX_PATHS, maxKeys: MAX_KEYS, findsTypes: true };

function tooManyPaths(source: string): XmlError {
  const reason = `The input has more than ${MAX_PATHS.toLocaleString("en")} different paths of elements and attributes, which is too many for tables. Use "pulltag select" for the records that you need.`;
  return new XmlError("LIMIT", reason, { source });
}

/** The number of paths in a branch that another does not have. */
function newPathsIn(top: Branch, other: Branch): number {
  let count = 0;
  for (const pairs: [Branch, Branch | undefined][] = [[top, other]]; pairs.length > 0; ) {
    const [branch, known] = pairs.pop() as [Branch, Branch | undefined];
    if (!known) count++;
    for (const part of ["attributes", "children"] as const)
      for (const [name, inner] of branch[part]) pairs.push([inner, known?.[part].get(name)]);
  }
  return count;
}

/** The first pass of `tables`. */
export class TableSurvey {
  readonly document: Branch;
  private survey = new Survey(OPTIONS);
  private paths = 0;

  /** With `isolates`, a document counts only once it has been read to its end. */
  constructor(private readonly isolates: boolean) {
    this.document = isolates ? new Branch("") : this.survey.document;
  }

  async read(parser: Parser): Promise<void> {
    if (this.isolates) this.survey = new Survey(OPTIONS, this.survey.clock);
    const { survey, document } = this;
    await drainAsync(survey.pullOf(parser, () => survey.isTruncated));
    const paths = this.isolates ? this.paths + newPathsIn(survey.document, document) : 0;
    if (survey.isTruncated || paths > MAX_PATHS) throw tooManyPaths(parser.document.sourceName);
    this.paths = paths;
    if (this.isolates) absorbTree(document, survey.document, MAX_KEYS);
  }
}
