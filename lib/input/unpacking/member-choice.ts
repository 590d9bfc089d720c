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

/** A glob without a slash matches at any depth, and `*` skips dot files. A name always matches itself. */
export function matcherOf(glob: string | undefined): (name: string) => boolean {
  if (glob === undefined) return (name) => !isFinderData(name);
  const plain = glob.replace(/^\.?\//, "");
  if (plain === "") return () => false;
  const matches = picomatch(glob.includes("/") ? plain : `**/${plain}`, { windows: false });
  return (name) => name === plain || matches(name);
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
  const isWanted = matcherOf(wanted.glob);
  const chosen = names.filter((name) => isWanted(name));
  if (chosen.length === 0) throw noMember(names, wanted, source);
  if (chosen.length > 1 && !allowsMany(wanted)) throw tooManyMembers(chosen, wanted, source);
  return chosen;
}
