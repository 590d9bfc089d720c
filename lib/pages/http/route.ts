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

/** The characters that browsers leave as they are in a path, beyond those that `encodeURIComponent` leaves. */
const NEEDLESS_ESCAPES = /%(2[46BC]|3[ABD]|40|5[BD])/g;

function canonicalStep(step: string): string {
  try {
    return encodeURIComponent(decodeURIComponent(step)).replace(NEEDLESS_ESCAPES, decodeURIComponent);
  } catch {
    // Only the engine's mount path can contain such a segment, and validating that is up to the host application.
    return step;
  }
}

/**
 * The canonical form in which a URL path is served. Authentication that the host application has put on `/admin` sees
 * the path as written, so it would miss `//admin` and `/%61dmin`.
 */
export function canonicalPath(pathname: string): string {
  return pathname.replace(/\/+/g, "/").split("/").map(canonicalStep).join("/");
}

/** The path of an absolute URL, not normalised. */
export function writtenPath(url: string): string {
  return /^[^/]*\/\/[^/\\?#]*([^?#]*)/.exec(url)?.[1] || "/";
}
