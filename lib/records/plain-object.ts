import { declaresNamespace } from "../base/characters.ts";
import { isBlank, setOwn } from "../base/strings.ts";
import { ValueShape } from "../parse/fast/wasm/layout.ts";
import type { XmlElement } from "../tree/element.ts";
import { RECORD, type ShapeTracker } from "./plain-shapes.ts";

/**
 * An element as a plain object: attributes under `@name`, child elements under their names, and text under `#text`. A
 * name in `Lists` is always an array, even where it occurs once.
 *
 * @example
 * // <book id="1"><title>Dune</title><tag>a</tag><tag>b</tag></book>
 * const book: PlainObject = { "@id": "1", title: "Dune", tag: ["a", "b"] };
 */
export type PlainObject<Lists extends string = never> = {
  /** The value of an attribute. */
  [attribute: `@${string}`]: string | undefined;
  /** The element's text, if it has any. */
  "#text"?: string;
  /** A child element: a string if it has only text, otherwise an object, and an array if the name is repeated. */
  [name: string]: string | PlainObject<Lists> | (string | PlainObject<Lists>)[] | undefined;
} & (string extends Lists ? unknown : { [Name in Lists]?: (string | PlainObject<Lists>)[] });

type Data = Record<string, unknown>;

const isElement = (child: XmlElement | string): child is XmlElement => typeof child !== "string";
const isNonBlankText = (child: XmlElement | string): child is string => typeof child === "string" && !isBlank(child);

function attributesOf({ attributes }: XmlElement): Data | undefined {
  let data: Data | undefined;
  for (const name in attributes) {
    if (name.startsWith("xmlns") && declaresNamespace(name)) continue;
    data ??= {};
    data[`@${name}`] = attributes[name];
  }
  return data;
}

function withText(data: Data, text: string): Data {
  if (text !== "") data["#text"] = text;
  return data;
}

/**
 * Converts the records of one run to plain objects. wasm/plain-writer.as.ts writes the same directly from the input.
 */
export class PlainObjects {
  constructor(
    readonly lists: ReadonlySet<string>,
    readonly shapes: ShapeTracker,
  ) {}

  /** `source` names the record's file in a warning. */
  of(record: XmlElement, source: string): PlainObject {
    const data = attributesOf(record) ?? {};
    // Uses a stack instead of recursion, because the depth limit can be disabled.
    const unfilled: [XmlElement, Data][] = [[record, data]];
    for (let next = unfilled.pop(); next; next = unfilled.pop()) {
      this.addChildren(next[0], next[0] === record ? RECORD : next[0].name, next[1], unfilled);
    }
    this.shapes.endRecord(source);
    const { content } = record;
    return withText(
      data,
      content.some(isElement) ? content.filter(isNonBlankText).join("") : record.text,
    ) as PlainObject;
  }

  private addChildren(element: XmlElement, parent: string, data: Data, unfilled: [XmlElement, Data][]): void {
    const names: string[] = [];
    for (const child of element.content) {
      if (!isElement(child)) continue;
      const { name, content } = child;
      let value: Data | string | undefined = attributesOf(child);
      if (content.some(isElement) && !content.some(isNonBlankText)) {
        value ??= {};
        unfilled.push([child, value]);
      } else {
        if (content.some(isElement)) this.shapes.note(parent, name, ValueShape.LosesMarkup);
        value = value ? withText(value, child.text) : child.text;
      }
      if (!Object.hasOwn(data, name)) {
        names.push(name);
        setOwn(data, name, this.lists.has(name) ? [value] : value);
      } else if (Array.isArray(data[name])) data[name].push(value);
      else setOwn(data, name, [data[name], value]);
    }
    for (const name of names) this.shapes.note(parent, name, shapesOf(data[name]));
  }
}

function shapesOf(value: unknown): number {
  const kindOf = (item: unknown): number => (typeof item === "string" ? ValueShape.Text : ValueShape.Object);
  if (!Array.isArray(value)) return ValueShape.Alone | kindOf(value);
  return value.reduce((shapes: number, item) => shapes | kindOf(item), ValueShape.List);
}
