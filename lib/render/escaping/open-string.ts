const CLOSERS: Record<string, string> = { "//": "\n", "/*": "*/" };

/** In a style sheet, `//` counts as an opener: it is part of a URL, where a value must not get quotes. */
const OPENERS = { css: /["']|\/[/*]/y, json: /"/y, csv: /"/y };

/** The quote or comment that is open at the end of some text. */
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
