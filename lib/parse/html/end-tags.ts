// What an end tag closes, if anything (HTML §13.2.6.4).
import { Kind } from "../kind.ts";
import { type Token, token } from "../token.ts";
import { endInForeign } from "./foreign.ts";
import { endFormatting } from "./formatting.ts";
import { bits, CLOSED_IN_SCOPE, FORMATTING, Group, groupsOf, TABLE_PARTS } from "./groups.ts";
import type { OpenElement, OpenElements } from "./open-elements.ts";
import type { Page } from "./page.ts";
import { startTag } from "./start-tags.ts";

const HEADING = bits(Group.Heading);

export function endTag(page: Page, { name, start }: Token): void {
  const { elements } = page;
  if (endInForeign(elements, name)) return;
  if (elements.current?.key === "colgroup" && name !== "colgroup" && name !== "col" && name !== "template")
    elements.close(elements.current);
  if (name === "br") startTag(page, token(Kind.Element, start, name));
  else if (name === "p") endParagraph(elements, start);
  else if (name === "form") endForm(page);
  else if (FORMATTING.has(name)) endFormatting(elements, name, true);
  else {
    const element = closedBy(elements, name);
    elements.close(element, element?.name === name);
  }
}

function closedBy(elements: OpenElements, name: string): OpenElement | undefined {
  // More content may follow these two, so `TreeRules` decides when they take effect.
  if (name === "body" || name === "html") return undefined;
  const element = elements.named(name);
  if (element && (element === elements.current || name === "template")) return element;
  if (name === "li") return elements.inScope(element, Group.ListScope);
  if (name === "table" || TABLE_PARTS.has(name)) return elements.inScope(element, Group.TableScope);
  if (CLOSED_IN_SCOPE.has(name)) return elements.inScope(element, Group.Scope);
  if (groupsOf(name) & HEADING) return elements.inScope(elements.innermost(Group.Heading), Group.Scope);
  return elements.inScope(element, Group.Special);
}

/** With no paragraph open, `</p>` creates an empty one. */
function endParagraph(elements: OpenElements, start: number): void {
  const paragraph = elements.inScope(elements.named("p"), Group.ButtonScope);
  if (paragraph) elements.close(paragraph, true);
  else if (elements.current?.key !== "head" && !elements.inScope(elements.named("select"), Group.Scope))
    elements.close(elements.open(token(Kind.Element, start, "p")), true);
}

function endForm(page: Page): void {
  const { elements, form } = page;
  const innermost = elements.inScope(elements.named("form"), Group.Scope);
  if (elements.named("template")) {
    elements.close(innermost, true);
    return;
  }
  page.form = undefined;
  if (!form || form !== innermost) return;
  elements.closeImplied();
  elements.detach(form, true);
}
