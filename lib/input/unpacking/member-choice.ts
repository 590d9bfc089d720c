import picomatch from "picomatch";
import { XmlError } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { explain } from "../../base/explanation.ts";

export interface MemberSelection {
  glob: string | undefined;
  /** Whether more than one match can be read. */
  takesMany: boolean;
}

const MAX_LISTED_NAMES = 8;

/** Matches the metadata files that macOS adds to an archive. */
const isFinderData = (name: string): boolean => /^__MACOSX\/|(^|\/)(\._[^/]*|\.DS_Store)$/.test(name);

const WILDCARD = /[*?[{]|[!@+]\(/;

type Matcher = (name: string) => boolean;

/** A glob without a slash matches at any depth, and `*` skips dot files. A name always matches itself. */
function matcherOf(glob: string, { normalizes = false, ignoresCase = false } = {}): Matcher {
  const normalize = (text: string): string => (normalizes ? text.normalize() : text);
  const fold = (text: string): string => (ignoresCase ? text.toLowerCase() : text);
  const plain = normalize(glob.replace(/^\.?\//, ""));
  if (plain === "") return () => false;
  const matches = picomatch(glob.includes("/") ? plain : `**/${plain}`, { windows: false, nocase: ignoresCase });
  return (name) => fold(normalize(name)) === fold(plain) || matches(normalize(name));
}

function matchersOf(glob: string | undefined): Matcher[] {
  if (glob === undefined) return [(name) => !isFinderData(name)];
  const loose = matcherOf(glob, { normalizes: true, ignoresCase: true });
  return WILDCARD.test(glob) ? [loose] : [matcherOf(glob), matcherOf(glob, { normalizes: true }), loose];
}

/**
 * Matches names whatever their case and Unicode normalization. A glob without wildcards matches only the closest of the
 * names that have been tested so far: an exact one, or else one in the same case, or else any.
 */
export class NameMatcher {
  /** The strictest first. The last one is the strictest that has matched a name. */
  private readonly matchers: Matcher[];

  constructor(glob: string | undefined) {
    this.matchers = matchersOf(glob);
  }

  /** Whether no later name can be closer than those that match now. */
  get isFinal(): boolean {
    return this.matchers.length === 1;
  }

  matches(name: string): boolean {
    const index = this.matchers.findIndex((matches) => matches(name));
    if (index >= 0) this.matchers.length = index + 1;
    return index >= 0;
  }
}

function listed(names: readonly string[]): string {
  const shown = names.slice(0, MAX_LISTED_NAMES).map((name) => `"${brief(name)}"`);
  return shown.join(", ") + (names.length > MAX_LISTED_NAMES ? " and more" : "");
}

export function noMember(names: readonly string[], { glob }: MemberSelection, source: string): XmlError {
  const problem = glob === undefined ? "This archive or folder has no files" : `No file matches "${brief(glob)}"`;
  return new XmlError("NOT_FOUND", `${problem}.${names.length > 0 ? ` The files are ${listed(names)}.` : ""}`, {
    source,
  });
}

export const allowsMany = ({ glob, takesMany }: MemberSelection): boolean => takesMany && glob !== undefined;

export function tooManyMembers(
  names: readonly string[],
  { glob, takesMany }: MemberSelection,
  source: string,
): XmlError {
  const problem =
    glob === undefined
      ? `This archive or folder has several files: ${listed(names)}`
      : `Only one file can be read here, but "${brief(glob)}" matches ${listed(names)}`;
  const lead = takesMany
    ? 'select the ones to read, such as "*.xml", with the option'
    : "name one of them with the option";
  return new XmlError("NOT_A_FILE", explain(problem, { lead, option: "member" }), { source });
}

/** Selects the wanted names of an archive or a folder. Throws if there are too few or too many. */
export function chooseMembers(names: readonly string[], wanted: MemberSelection, source: string): string[] {
  const matcher = new NameMatcher(wanted.glob);
  const matches = (name: string): boolean => matcher.matches(name);
  // The second pass drops the names that matched before a closer one was seen.
  const chosen = names.filter(matches).filter(matches);
  if (chosen.length === 0) throw noMember(names, wanted, source);
  if (chosen.length > 1 && !allowsMany(wanted)) throw tooManyMembers(chosen, wanted, source);
  return chosen;
}
