import { bits, FORMATTING, Group } from "./groups.ts";
import type { OpenElement, OpenElements } from "./open-elements.ts";

const SPECIAL = bits(Group.Special);

/**
 * Ends a formatting element such as `b`, closing what the adoption agency algorithm closes (HTML §13.2.6.4.7). A
 * browser moves an open block out of the element. A stream cannot, so the element ends when that block does.
 */
export function endFormatting(elements: OpenElements, name: string, byEndTag: boolean): void {
  const element = elements.inScope(elements.named(name), Group.Scope);
  if (!element) return;
  const block = elements.innermost(Group.Special);
  if (!block || block.index < element.index) {
    elements.close(element, byEndTag);
    return;
  }
  elements.closeInside(block);
  for (const inner of elements.inside(element)) if (!staysOpen(inner)) elements.detach(inner);
  elements.detach(element);
}

const staysOpen = ({ groups, key }: OpenElement): boolean => (groups & SPECIAL) !== 0 || FORMATTING.has(key);

/** A new link ends the open one, unless a cell or an object is between them. */
export function endOpenLink(elements: OpenElements): void {
  const link = elements.inScope(elements.named("a"), Group.Marker);
  if (!link) return;
  if (elements.inScope(link, Group.Scope)) endFormatting(elements, "a", false);
  else elements.detach(link);
}
