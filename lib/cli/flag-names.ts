import type { Setting } from "../base/explanation.ts";

const FLAGS = new Map(
  Object.entries({
    mode: "--mode",
    encoding: "--encoding",
    ignoreDTD: "--ignore-dtd",
    baseUrl: "--base-url",
    xmlns: "--no-xmlns",
    variables: "--var",
    fields: "-f",
    member: "--member",
    lists: "--list",
  }),
);

export const limitFlag = (name: string): string =>
  `--limit-${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;

/** The command-line flag that corresponds to a library option, if there is one. */
export function asFlag({ option, value }: Setting): string | undefined {
  const [group, limit] = option.split(".");
  const flag = group === "limits" ? limitFlag(limit) : FLAGS.get(option);
  return flag && (typeof value === "string" ? `${flag} ${value}` : flag);
}
