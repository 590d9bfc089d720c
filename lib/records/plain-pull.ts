import type { ItemPull } from "../parse/pull.ts";
import { Status } from "../parse/token.ts";
import type { XmlElement } from "../tree/element.ts";
import type { PlainObject, PlainObjects } from "./plain-object.ts";
import type { RecordPull } from "./record-stream.ts";

/** Converts the elements of a query without fields to plain objects. */
export function asPlainObjects(elements: RecordPull, plain: PlainObjects): ItemPull<PlainObject> {
  const { parser } = elements;
  const pull = {
    parser,
    current: {} as PlainObject,
    next(): Status {
      const status = elements.next();
      if (status === Status.Node) pull.current = plain.of(elements.current as XmlElement, parser.document.sourceName);
      return status;
    },
  };
  return pull;
}
