import { capitalize } from "./strings.ts";

/** A reader option, such as `mode` or `limits.depth`, with the value that it should get. */
export interface Setting {
  option: string;
  value?: string | boolean;
}

/** One way to fix a problem, as a lowercase phrase. For a setting, the phrase is `lead` and the setting's name. */
export type Remedy = string | (Setting & { lead: string });

/** An error's cause and remedies as data. The library, the command and forms each format it with their own terms. */
export interface Explanation {
  /** Has no period at the end. */
  problem: string;
  /** Any one of them is enough. */
  remedies: Remedy[];
}

/** Returns a setting as the user would write it, or `undefined` if that user cannot change it. */
export type NameSetting = (setting: Setting) => string | undefined;

export function explain(problem: string, ...remedies: Remedy[]): Explanation {
  return { problem, remedies };
}

export const readWithMode = (value: string): Remedy => ({ lead: "read with", option: "mode", value });

const asOption: NameSetting = ({ option, value }) =>
  value === undefined ? option : typeof value === "string" ? `${option} "${value}"` : `${option}: ${value}`;

/** The problem and its remedies as sentences. */
export function describe({ problem, remedies }: Explanation, nameSetting = asOption): string {
  const phrases = remedies.flatMap((remedy) => {
    if (typeof remedy === "string") return remedy;
    const name = nameSetting(remedy);
    return name === undefined ? [] : `${remedy.lead} ${name}`;
  });
  if (phrases.length > 1) phrases.push(`or ${phrases.pop()}`);
  return phrases.length === 0 ? `${problem}.` : `${problem}. ${capitalize(phrases.join(", "))}.`;
}
