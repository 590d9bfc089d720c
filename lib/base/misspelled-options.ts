import { XmlError } from "./errors.ts";
import { editDistance } from "./nearest.ts";

/** The names of an options object. The compiler checks that none is missing. */
export type OptionNames<Options> = Readonly<Record<keyof Options, true>>;

const printed = new Set<string>();

/** Prints each warning once, so that a server does not repeat it for every request. */
function printOnce({ message }: XmlError): void {
  if (printed.has(message) || printed.size >= 100) return;
  printed.add(message);
  console.warn(`pulltag: ${message}`);
}

/** Stricter than `nearNames`, because programs may keep values of their own in an options object. */
function intendedName(given: string, names: string[]): string | undefined {
  const lowerCase = given.slice(0, 50).toLowerCase();
  const distances = names.map((name) => editDistance(lowerCase, name.toLowerCase()));
  const least = Math.min(...distances);
  return least <= (given.length < 7 ? 1 : 2) ? names[distances.indexOf(least)] : undefined;
}

/** Warns about each unknown option whose name is close to a real one. Without `onWarning`, it uses the console. */
export function warnOfMisspelledOptions(
  options: object | undefined,
  names: Readonly<Record<string, true>>,
  onWarning: (warning: XmlError) => void = printOnce,
): void {
  for (const given in options) {
    if (names[given] || (options as Record<string, unknown>)[given] === undefined) continue;
    const intended = intendedName(given, Object.keys(names));
    if (intended)
      onWarning(new XmlError("BAD_CALL", `Unknown option "${given}" was ignored. Did you mean "${intended}"?`));
  }
}
