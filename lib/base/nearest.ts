/** How many characters must be added, removed, replaced or swapped with a neighbor to turn `a` into `b`. */
export function editDistance(a: string, b: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], twoAbove[j - 2] + 1);
    }
    twoAbove = above;
    above = row;
  }
  return above[b.length];
}

const lowerCaseLocalName = (name: string): string => name.slice(name.indexOf(":") + 1, 200).toLowerCase();

/** Up to three names that differ from `wanted` in letter case, in prefix or by a typo. The closest comes first. */
export function nearNames(wanted: string, names: Iterable<string>): string[] {
  const goal = lowerCaseLocalName(wanted);
  const allowed = goal.length < 4 ? 1 : Math.max(2, Math.floor(goal.length / 3));
  return [...names]
    .filter((name) => name !== wanted)
    .map((name) => ({ name, distance: editDistance(goal, lowerCaseLocalName(name)) }))
    .filter(({ distance }) => distance <= allowed && distance < goal.length)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, 3)
    .map(({ name }) => name);
}

/** A sentence that suggests the closest name, or lists all names if none is close. */
export function suggest(wanted: string, names: Iterable<string>): string {
  const known = [...names];
  const [nearest] = nearNames(wanted, known);
  if (nearest !== undefined) return `Did you mean "${nearest}"?`;
  return known.length > 0 ? `Choose from: ${known.join(", ")}.` : "There are none.";
}
