const CLOSERS: Record<string, string> = { "//": "\n", "/*": "*/" };

/** In a style sheet, `//` counts as an opening delimiter: it is part of a URL, where a value must not be quoted. */
const OPENERS = { css: /["']|\/[/*]/y, json: /"/y, csv: /"/y };

/** Returns the opening delimiter of the string or comment that is still open at the end of `text`. */
export function openString(text: string, language: keyof typeof OPENERS): string {
  const openers = OPENERS[language];
  let open = "";
  for (let at = 0; at < text.length; at++) {
    openers.lastIndex = at;
    if (open === "") {
      open = openers.exec(text)?.[0] ?? "";
      if (open.length > 1) at++;
    } else if (text[at] === "\\" && open.length === 1 && language !== "csv") at++;
    else if (text.startsWith(CLOSERS[open] ?? open, at)) open = "";
  }
  return open;
}
