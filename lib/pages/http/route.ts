/** The steps of a URL's path, or `undefined` if it names something that is never served. */
export function publicSteps(pathname: string): string[] | undefined {
  try {
    const steps = pathname.split("/").filter(Boolean).map(decodeURIComponent);
    // Windows ignores a dot or space at the end of a name, reads ":" as a stream, and has short names with "~".
    const isHidden = (step: string): boolean => /^\.|[\0-\x1f/\\:]|[. ]$|~\d|^(web|meta)-inf$/i.test(step);
    return steps.some(isHidden) ? undefined : steps;
  } catch {
    return undefined;
  }
}

/** The pages that a path may stand for, in order. `/books` is `books.jsp` or `books/index.jsp`. */
export function candidatesFor(pathname: string): string[] {
  const steps = publicSteps(pathname);
  if (!steps) return [];
  const name = steps.join("/");
  const index = [...steps, "index.jsp"].join("/");
  if (pathname.endsWith("/")) return [index];
  return name.endsWith(".jsp") ? [name] : [`${name}.jsp`, index];
}
