import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import { advance, pullNodes } from "../parse/pull.ts";
import type { Status } from "../parse/token.ts";
import type { Query } from "../records/query.ts";
import { Phase, RecordFinder } from "../records/record-finder.ts";
import type { XmlElement } from "../tree/element.ts";
import { replay } from "../tree/replay.ts";
import { walk } from "../tree/select.ts";
import type { Survey } from "./survey.ts";

/** Adds the records of a document to a survey, as its top-level elements. */
export class RecordSurvey extends RecordFinder {
  /** `names` receives the first few different names of the records. */
  constructor(
    parser: Parser,
    query: Query,
    private readonly survey: Survey,
    private readonly names: Set<string>,
  ) {
    super(parser, query, true);
  }

  next(): Status {
    return this.find();
  }

  protected onStartTag(): boolean {
    if (!this.matcher.hasEnd) {
      this.descend();
      return false;
    }
    this.noteRecord(this.parser.node.name.text);
    this.phase = Phase.Reading;
    return this.onContent();
  }

  protected override onContent(): boolean {
    const { parser, top } = this;
    const { kind, depth, isEmpty } = parser.node;
    this.survey.add(parser, top);
    if (depth === top && (kind === Kind.EndElement || isEmpty)) this.leave();
    return false;
  }

  protected onTested(element: XmlElement): boolean {
    const found: XmlElement[] = [];
    walk(this.matcher, [element], found, { outermost: true });
    for (const record of found) {
      this.noteRecord(record.name);
      for (const nodes = pullNodes(replay(record, [record])); advance(nodes); ) this.survey.add(nodes.parser, 0);
    }
    return false;
  }

  private noteRecord(name: string): void {
    this.matched++;
    if (this.names.size < 3) this.names.add(name);
  }
}
