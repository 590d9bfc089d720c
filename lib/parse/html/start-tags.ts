// What a start tag closes, and whether it is ignored (HTML §13.2.6.4).
import { VOID_ELEMENTS } from "../../base/markup-tokenizer.ts";
import type { Token } from "../token.ts";
import { openForeign, startInForeign } from "./foreign.ts";
import { endFormatting, endOpenLink } from "./formatting.ts";
import { CLOSES_PARAGRAPH, Group, HEAD_CONTENT, TABLE_PARTS } from "./groups.ts";
import type { OpenElement, OpenElements } from "./open-elements.ts";
import type { Page } from "./page.ts";
import { isBetweenCells, startTablePart } from "./tables.ts";

export function startTag(page: Page, tag: Token): void {
  const { elements } = page;
  if (startInForeign(elements, tag)) return;
  if (tag.name === "image") tag.name = "img";
  const { name } = tag;
  if (!fitsIn(elements.current, name)) elements.close(elements.current);
  if (isIgnored(page, name)) return;
  if (TABLE_PARTS.has(name)) startTablePart(elements, tag);
  else if (name === "svg" || name === "math") openForeign(elements, tag, name);
  else if (name === "form") startForm(page, tag);
  else if (name === "select" && openSelect(elements)) elements.close(openSelect(elements));
  else {
    closeBefore(page, name);
    if (VOID_ELEMENTS.has(name)) elements.addVoid(tag);
    else if (name === "bgsound" || name === "keygen") elements.close(elements.open(tag));
    else elements.open(tag);
  }
}

/** `head` and `colgroup` end at the first tag that they cannot contain. */
function fitsIn(parent: OpenElement | undefined, name: string): boolean {
  if (parent?.key === "head") return HEAD_CONTENT.has(name) || name === "head" || name === "html";
  return parent?.key !== "colgroup" || name === "col" || name === "template" || name === "html";
}

function isIgnored({ elements, form }: Page, name: string): boolean {
  switch (name) {
    case "html":
    case "body":
      return Boolean(elements.named("body") ?? elements.named(name) ?? elements.innermost(Group.Scope));
    case "head":
      return elements.current !== undefined && elements.current.key !== "html";
    case "form":
      return form !== undefined && !elements.named("template");
    default:
      return false;
  }
}

function startForm(page: Page, tag: Token): void {
  const { elements } = page;
  const staysEmpty = isBetweenCells(elements);
  if (!staysEmpty) closeParagraph(elements);
  const form = elements.open(tag);
  if (!elements.named("template")) page.form = form;
  if (staysEmpty) elements.close(form);
}

function closeBefore({ elements, isQuirks }: Page, name: string): void {
  if (name === "li") elements.close(elements.inScope(elements.named("li"), Group.ItemBoundary));
  if (name === "dd" || name === "dt")
    elements.close(elements.inScope(elements.innermost(Group.Definition), Group.ItemBoundary));
  if (CLOSES_PARAGRAPH.has(name)) closeParagraph(elements);
  switch (name) {
    case "a":
      endOpenLink(elements);
      break;
    case "nobr":
      endFormatting(elements, name, false);
      break;
    case "button":
      elements.close(elements.inScope(elements.named(name), Group.Scope));
      break;
    case "h1":
    case "h2":
    case "h3":
    case "h4":
    case "h5":
    case "h6":
      if (elements.current === elements.innermost(Group.Heading)) elements.close(elements.current);
      break;
    case "table":
      if (isBetweenCells(elements)) elements.close(elements.named(name));
      if (!isQuirks) closeParagraph(elements);
      break;
    case "option":
    case "optgroup":
    case "hr":
      closeOptions(elements, name);
      break;
    case "input":
    case "keygen":
    case "textarea":
      elements.close(openSelect(elements));
      break;
    case "rb":
    case "rtc":
    case "rp":
    case "rt":
      if (elements.inScope(elements.named("ruby"), Group.Scope))
        elements.closeImplied(name === "rp" || name === "rt" ? "rtc" : undefined);
      break;
    case "body":
      elements.close(elements.named("head"));
      break;
  }
}

function closeParagraph(elements: OpenElements): void {
  elements.close(elements.inScope(elements.named("p"), Group.ButtonScope));
}

function openSelect(elements: OpenElements): OpenElement | undefined {
  return elements.inScope(elements.named("select"), Group.Scope);
}

function closeOptions(elements: OpenElements, name: string): void {
  if (openSelect(elements)) {
    elements.close(elements.inScope(elements.named("option"), Group.Scope));
    if (name !== "option") elements.close(elements.inScope(elements.named("optgroup"), Group.Scope));
  } else if (name !== "hr" && elements.current?.key === "option") elements.close(elements.current);
}
