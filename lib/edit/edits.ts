// The edits that a form can make. Each is one splice of the smallest span that it affects.

import { declaresNamespace, isQualifiedName } from "../base/characters.ts";
import { brief } from "../base/excerpt.ts";
import { Kind } from "../parse/kind.ts";
import { type Anchor, type EditedDocument, editError, type Splice } from "./document.ts";
import { append, indentationOf, replaceContent } from "./indentation.ts";
import { lastChildOf, partsOf, type Span, spanOf } from "./store/span.ts";
import { attributeMarkup, nodeMarkup, plainText, textMarkup } from "./values.ts";

const ATTRIBUTE = /\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')/gy;

export interface Write {
  steps: string[];
  attribute: string | undefined;
  value: string;
  asNode: boolean;
}

/** Checks a write before anything is edited. */
export function writeOf(path: string, posted: string, asNode: boolean): Write {
  const steps = path
    .trim()
    .split("/")
    .filter((step) => step !== ".");
  if (steps.at(-1) === "text()" && !asNode) steps.pop();
  const attribute = steps.at(-1)?.startsWith("@") ? steps.pop()?.slice(1) : undefined;
  if (![...steps, attribute ?? "a"].every(isQualifiedName)) {
    throw editError(`"${brief(path)}" is not a simple path. A write accepts only names, as in "a/b" or "a/@c".`);
  }
  if (asNode && attribute !== undefined)
    throw editError('An attribute can contain only text, so it cannot be written with as="node".');
  return { steps, attribute, value: plainText(posted), asNode };
}

function requireEditable(span: Span): Span {
  if (!span.isSynthetic) return span;
  throw editError(`<${span.name}> comes from an entity's text, so it cannot be edited in place.`);
}

/** The attributes as written in a start tag. */
function attributesOf({ text }: EditedDocument, { start, contentStart, name }: Span): RegExpExecArray[] {
  return [...text.slice(start + 1 + name.length, contentStart).matchAll(ATTRIBUTE)];
}

function setAttribute(document: EditedDocument, span: Span, name: string, value: string): Splice | undefined {
  if (document.table.attribute(span.row, name) === value) return undefined;
  const all = attributesOf(document, span);
  const found = all.find((one) => one[1] === name);
  const model = found ?? all.at(-1);
  const quote = model?.[2][0] ?? '"';
  const end = span.start + 1 + span.name.length + (model ? model.index + model[0].length : 0);
  const markup = attributeMarkup(document, value, quote);
  if (found) return { start: end - found[2].length + 1, end: end - 1, text: markup };
  return { start: end, end, text: ` ${name}=${quote}${markup}${quote}` };
}

/** The new text goes where the first old text was. Child elements, comments and processing instructions are kept. */
function setText(document: EditedDocument, span: Span, value: string): Splice | undefined {
  const { table, text } = document;
  if (table.textOf(span.row, false) === value) return undefined;
  // Adjacent parts are kept as one slice, since there may be millions.
  const kept: string[] = [];
  let first: { index: number; text: string } | undefined;
  let [from, to] = [span.contentStart, span.contentStart];
  const skipTextUpTo = (end: number): void => {
    kept.push(text.slice(from, to));
    const old = text.slice(to, end);
    if (!first && old.trim() !== "") first = { index: kept.length, text: old };
    from = end;
  };
  for (const part of partsOf(table, span)) {
    if (part.isSynthetic) {
      throw editError(`<${span.name}> contains an entity with markup, so its text cannot be replaced exactly.`);
    }
    if (part.start > to) skipTextUpTo(part.start);
    to = part.end;
  }
  skipTextUpTo(span.contentEnd);
  kept.splice(first?.index ?? 0, 0, textMarkup(document, value, first?.text));
  return replaceContent(document, span, kept.join(""));
}

function create(document: EditedDocument, parent: Span, steps: string[], { attribute, value, asNode }: Write): Splice {
  const name = steps[steps.length - 1];
  let markup = `<${name}/>`;
  if (asNode) markup = nodeMarkup(document, value);
  else if (attribute !== undefined) markup = `<${name} ${attribute}="${attributeMarkup(document, value, '"')}"/>`;
  else if (value !== "") markup = `<${name}>${textMarkup(document, value)}</${name}>`;
  return append(document, parent, steps.slice(0, -1), markup);
}

function spliceFor(document: EditedDocument, from: Span, write: Write): Splice | undefined {
  const { steps, attribute, value, asNode } = write;
  const { table } = document;
  let found = [from.row];
  let taken = 0;
  for (; taken < steps.length; taken++) {
    const next: number[] = [];
    for (const parent of found) {
      for (const row of table.children(parent)) {
        if (table.kind(row) === Kind.Element && table.name(row) === steps[taken]) next.push(row);
      }
    }
    if (next.length === 0) break;
    found = next;
  }
  if (found.length > 1) {
    throw editError(
      `"${steps.slice(0, taken).join("/")}" matches several nodes (${found.length}), but a write needs exactly one.`,
    );
  }
  const span = requireEditable(spanOf(table, found[0]));
  if (taken < steps.length) return create(document, span, steps.slice(taken), write);
  if (attribute !== undefined) return setAttribute(document, span, attribute, value);
  if (!asNode) return setText(document, span, value);
  const text = nodeMarkup(document, value);
  return { start: span.start, end: span.end, text, removes: /^<[!?]/.test(text) ? "all" : "inner" };
}

/** Values can be written with character references, but the names in a path cannot. */
async function spliceWithNames(document: EditedDocument, splice: Splice): Promise<void> {
  if (document.encoding.withReferences(splice.text) !== splice.text) {
    throw editError(`A name in the path has a character that the encoding of "${document.name}" cannot represent.`);
  }
  await document.splice(splice);
}

export async function applyWrite(document: EditedDocument, from: Anchor, write: Write): Promise<void> {
  const splice = spliceFor(document, document.resolve(from), write);
  if (splice) await spliceWithNames(document, splice);
}

function requireNonRoot(document: EditedDocument, anchor: Anchor, action: string): Span {
  const span = requireEditable(document.resolve(anchor));
  if (span.isRoot) throw editError(`A document must have exactly one root element, so ${action}.`);
  return span;
}

/** Inserts an empty element directly before or after another, with the same name and namespace declarations. */
export async function insertBeside(document: EditedDocument, anchor: Anchor, isBefore: boolean): Promise<Anchor> {
  const span = requireNonRoot(document, anchor, "nothing can be inserted beside it");
  const declarations = attributesOf(document, span).filter(([, name]) => declaresNamespace(name));
  const element = `<${span.name}${declarations.map(([all]) => all).join("")}/>`;
  const lead = indentationOf(document, span);
  // A comment that ends the element's line is about that element.
  const trailingComment = /^[ \t]*<!--((?!-->).)*-->(?=[ \t]*[\r\n])/.exec(
    document.text.slice(span.end, span.end + 1000),
  );
  const at = isBefore ? span.start : span.end + (trailingComment?.[0].length ?? 0);
  await document.splice({ start: at, end: at, text: isBefore ? element + lead : lead + element });
  return document.anchor(document.spanAt(isBefore ? at : at + lead.length));
}

/** Appends an empty element as the last child of another. */
export async function appendChild(document: EditedDocument, anchor: Anchor, name: string): Promise<Anchor> {
  await spliceWithNames(document, append(document, requireEditable(document.resolve(anchor)), [], `<${name}/>`));
  const { table } = document;
  return document.anchor(
    lastChildOf(table, document.resolve(anchor), (row) => table.kind(row) === Kind.Element) as Span,
  );
}

/** If the element is alone on its line, the line is removed too. */
export async function remove(document: EditedDocument, anchor: Anchor): Promise<void> {
  const span = requireNonRoot(document, anchor, "it cannot be removed");
  const endsLine = /^[ \t]*[\r\n]/.test(document.text.slice(span.end, span.end + 200));
  const start = span.start - (endsLine ? indentationOf(document, span).length : 0);
  await document.splice({ start, end: span.end, text: "", removes: "all" });
}
