/** A member's name from the path that an archive stores, which may start with `./` or `/`. */
export function fromStoredName(path: string): string {
  return path.replace(/^(?:\.?\/)+/, "");
}
