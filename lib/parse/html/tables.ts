// The rules for the parts of a table (HTML §13.2.6.4.9 to §13.2.6.4.15).
import type { Token } from "../token.ts";
import { bits, Group, groupsOf, names } from "./groups.ts";
import type { OpenElement, OpenElements } from "./open-elements.ts";

const CONTENT_CONTAINERS = names("caption td template th");
/** Outside a table a browser ignores these tags, so there they are no boundary for other elements. */
const GROUPS_WITHOUT_TABLE = bits(Group.Html, Group.TableSection, Group.Cell);

/** Whether a tag would be in a table, but not in a cell or the caption. */
export function isBetweenCells(elements: OpenElements): boolean {
  const context = elements.innermost(Group.TableContext);
  return context !== undefined && !CONTENT_CONTAINERS.has(context.key);
}

export function startTablePart(elements: OpenElements, tag: Token): void {
  const { name } = tag;
  const table = elements.inScope(elements.named("table"), Group.TableScope);
  if (table) prepareParent(elements, table, name);
  else closeEarlierParts(elements, name);
  if (name === "col") elements.addVoid(tag);
  else elements.open(tag, table ? groupsOf(name) : groupsOf(name) & GROUPS_WITHOUT_TABLE);
}

/** Closes or implies elements until the current element is the correct parent for this table part. */
function prepareParent(elements: OpenElements, table: OpenElement, name: string): void {
  const isCell = name === "td" || name === "th";
  if (!isCell && name !== "tr") {
    if (name !== "col" || elements.current?.key !== "colgroup") elements.closeInside(table);
    return;
  }
  const parent = elements.inScope(
    isCell ? elements.named("tr") : elements.innermost(Group.TableSection),
    Group.TableScope,
  );
  if (parent) elements.closeInside(parent);
  else {
    const implied = isCell ? "tr" : "tbody";
    prepareParent(elements, table, implied);
    elements.openImplied(implied);
  }
}

/** For rows or cells with no table around them, as in a fragment or a template. */
function closeEarlierParts(elements: OpenElements, name: string): void {
  const close = (part: OpenElement | undefined): void => elements.close(elements.inScope(part, Group.TableScope));
  close(elements.named("caption"));
  if (name !== "col") close(elements.named("colgroup"));
  close(elements.innermost(Group.Cell));
  if (name === "td" || name === "th") return;
  close(elements.named("tr"));
  if (name !== "tr") close(elements.innermost(Group.TableSection));
}
