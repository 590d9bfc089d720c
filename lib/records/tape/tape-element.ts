import type { NamedValue, Subject } from "../../path/subject.ts";
import type { TapeNavigator } from "./navigator.ts";

/** An element on a record's tape, for testing against a step of a path. One object is reused for many elements. */
export class TapeElement implements Subject {
  navigator = undefined as unknown as TapeNavigator;
  entry = 0;

  get name(): string {
    return this.navigator.tape.source.nameAt(this.entry).text;
  }

  get localName(): string {
    const { source, parser } = this.navigator.tape;
    return parser.document.xmlns ? source.nameAt(this.entry).localName : this.name;
  }

  get prefix(): string {
    const { source, parser } = this.navigator.tape;
    return parser.document.xmlns ? source.nameAt(this.entry).prefix : "";
  }

  get namespaceURI(): string {
    return this.navigator.tape.namedOf(this.entry).namespaceURI;
  }

  attr(name: string): string | null {
    const { tape } = this.navigator;
    const attribute = tape.attributeOf(this.entry, name);
    return attribute < 0 ? null : tape.source.value(attribute);
  }

  listAttributes(): NamedValue[] {
    const { tape } = this.navigator;
    return tape.attributesOf(this.entry).map((entry) => ({ ...tape.namedOf(entry), value: tape.source.value(entry) }));
  }
}
