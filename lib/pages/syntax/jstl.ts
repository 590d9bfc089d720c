/** JSTL's tags that pulltag lacks, under their usual prefixes. An unknown `c` tag is an error, so none is listed. */
const MISSING: ReadonlyMap<string, RegExp> = new Map([
  ["fmt", /^(message|param|bundle|setBundle|setLocale|timeZone|setTimeZone|parseDate|parseNumber|requestEncoding)$/],
  ["sql", /^(query|update|transaction|setDataSource|param|dateParam)$/],
  ["x", /^(parse|out|set|if|choose|when|otherwise|forEach|transform|param)$/],
]);

export const isMissingJstlTag = (prefix: string, name: string): boolean => MISSING.get(prefix)?.test(name) ?? false;
