// The cursor's operations, written once for synchronous and asynchronous use. A move yields when the parser needs more
// input, and `run` or `runAsync` supplies it.
import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { detach } from "../base/strings.ts";
import { Kind } from "../parse/kind.ts";
import { isText, Status } from "../parse/token.ts";
import { TreeBuilder } from "../tree/builder.ts";
import type { XmlElement } from "../tree/element.ts";
import { escapeAttribute, serialize } from "../tree/serialize.ts";
import type { Cursor } from "./cursor.ts";
import { nodeTypeOf, type XmlNodeType } from "./node.ts";

export type Move<T> = Generator<void, T, void>;

export function run<T>({ parser }: Cursor, move: Move<T>): T {
  for (let step = move.next(); ; step = move.next()) {
    if (step.done) return step.value;
    parser.fill();
  }
}

export async function runAsync<T>({ parser }: Cursor, move: Move<T>): Promise<T> {
  for (let step = move.next(); ; step = move.next()) {
    if (step.done) return step.value;
    const waiting = parser.fillAsync();
    if (waiting) await waiting;
  }
}

/** Reads until `isThere` returns true. Returns `false` if the input ends first. */
function* until(cursor: Cursor, isThere: () => boolean): Move<boolean> {
  for (;;) {
    const status = cursor.next();
    if (status === Status.NeedsInput) yield;
    else if (status === Status.Ended || isThere()) return status === Status.Node;
  }
}

function read(cursor: Cursor): Move<boolean> {
  return until(cursor, () => true);
}

/** Moves past a complete result. An error in the next node is deferred, so that the caller still gets the result. */
function* stepPast(cursor: Cursor): Move<void> {
  try {
    cursor.isUnseen = yield* read(cursor);
  } catch (error) {
    cursor.deferred = { error };
  }
}

/** Needed by operations that may return without reading further, and so would not encounter the error again. */
export function throwIfDeferred({ deferred }: Cursor): void {
  if (deferred) throw deferred.error;
}

function* toEndTag(cursor: Cursor): Move<void> {
  const { kind, isEmpty, depth } = cursor.node;
  const isThere = (): boolean => {
    if (cursor.node.depth === depth) return true;
    cursor.parser.skipSiblings();
    return false;
  };
  if (kind === Kind.Element && !isEmpty) yield* until(cursor, isThere);
}

export function* skip(cursor: Cursor): Move<void> {
  if (cursor.state !== "reading") return;
  yield* toEndTag(cursor);
  cursor.isUnseen = yield* read(cursor);
}

export function* moveToContent(cursor: Cursor): Move<XmlNodeType> {
  const isContent = (): boolean => {
    const { kind } = cursor.node;
    return kind === Kind.Element || kind === Kind.EndElement || kind === Kind.Text || kind === Kind.CData;
  };
  throwIfDeferred(cursor);
  cursor.attribute = -1;
  if (!isContent()) yield* until(cursor, isContent);
  return nodeTypeOf(cursor.node.kind, cursor.parser);
}

function isElementNamed(cursor: Cursor, name: string, uri: string | undefined): boolean {
  const { node, parser } = cursor;
  if (node.kind !== Kind.Element) return false;
  if (uri === undefined) return node.name.text === name;
  return (cursor.splitsName ? node.name.localName : node.name.text) === name && parser.namespaceURI === uri;
}

export function readToFollowing(cursor: Cursor, name: string, uri?: string): Move<boolean> {
  return until(cursor, () => isElementNamed(cursor, name, uri));
}

export function* readToDescendant(cursor: Cursor, name: string, uri?: string): Move<boolean> {
  throwIfDeferred(cursor);
  if (cursor.state === "initial") return yield* readToFollowing(cursor, name, uri);
  const { kind, isEmpty, depth } = cursor.node;
  if (kind !== Kind.Element || isEmpty || cursor.attribute >= 0) return false;
  yield* until(cursor, () => cursor.node.depth === depth || isElementNamed(cursor, name, uri));
  return cursor.node.depth > depth;
}

export function* readToNextSibling(cursor: Cursor, name: string, uri?: string): Move<boolean> {
  const { depth } = cursor.node;
  const isSibling = (): boolean => cursor.node.depth === depth && isElementNamed(cursor, name, uri);
  yield* until(cursor, () => cursor.node.depth < depth || isSibling());
  return isSibling();
}

export function requireElement(cursor: Cursor, method: string): void {
  const { node, parser } = cursor;
  throwIfDeferred(cursor);
  if (node.kind === Kind.Element && cursor.attribute < 0) return;
  const type = cursor.attribute < 0 ? nodeTypeOf(node.kind, parser) : "Attribute";
  const reason = `${method}() requires an element, but the current node type is ${type}. Move the reader to an element first.`;
  throw node.kind === Kind.None
    ? new XmlError("BAD_CALL", reason)
    : parser.document.error("BAD_CALL", reason, node.start);
}

export function* readElement(cursor: Cursor): Move<XmlElement> {
  requireElement(cursor, "readElement");
  const builder = new TreeBuilder(cursor.parser);
  let element = builder.add();
  const isComplete = (): boolean => {
    element = builder.add();
    return element !== undefined;
  };
  if (!element) yield* until(cursor, isComplete);
  if (!element) throw new XmlError("BAD_CALL", "The reader was closed while an element was being read.");
  yield* stepPast(cursor);
  return element;
}

export function* readXml(cursor: Cursor, isOuter: boolean): Move<string> {
  const { node, attribute } = cursor;
  if (attribute >= 0) {
    const value = escapeAttribute(node.attributeValue(attribute));
    return isOuter ? `${cursor.name.text}="${value}"` : value;
  }
  if (node.kind !== Kind.Element) {
    yield* skip(cursor);
    return "";
  }
  const element = yield* readElement(cursor);
  return (isOuter ? [element] : element.nodes).map((child) => serialize(child, { keepPairs: true })).join("");
}

export function* readElementContentAsString(cursor: Cursor): Move<string> {
  requireElement(cursor, "readElementContentAsString");
  const { node, parser } = cursor;
  const { document } = parser;
  const outer = node.name.text;
  let text = "";
  const isAtEndTag = (): boolean => {
    if (node.kind === Kind.Element) {
      const reason = `<${brief(outer)}> contains the element <${brief(node.name.text)}>, but only text was expected. Use readElement().text.`;
      throw document.error("BAD_CALL", reason, node.start);
    }
    if (isText(node.kind)) text += node.value;
    if (text.length > document.limits.record) throw parser.fail(document.limitError("record", node.start));
    return node.kind === Kind.EndElement;
  };
  if (!node.isEmpty) yield* until(cursor, isAtEndTag);
  yield* stepPast(cursor);
  return detach(text);
}

export function* close(cursor: Cursor): Move<void> {
  try {
    if (cursor.top === undefined) cursor.parser.close();
    else yield* until(cursor, () => false);
  } finally {
    cursor.deferred = undefined;
    cursor.stop("closed");
  }
}
