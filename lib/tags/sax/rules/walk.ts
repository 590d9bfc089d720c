import { always, type MaybePromise } from "../../../base/maybe-promise.ts";
import { Kind } from "../../../parse/kind.ts";
import { isText, Status } from "../../../parse/token.ts";
import type { Context } from "../../../render/context.ts";
import { type Declared, NONE_DECLARED } from "../../../render/declared.ts";
import type { LoopNode } from "../../../render/loop-node.ts";
import type { PageState, Step } from "../../../render/page.ts";
import type { XmlElement } from "../../../tree/element.ts";
import type { Setting } from "../record-node.ts";
import type { SourcePaths } from "../source-paths.ts";
import { copyStartTag } from "./copy.ts";
import type { Rule } from "./rule.ts";
import { RuleInput } from "./rule-input.ts";
import { RuleNode } from "./rule-node.ts";
import { RuleSelector } from "./rule-selector.ts";
import type { Printing, RuleSet } from "./rule-set.ts";

/** The number of rules that can be nested on one call stack. The next one starts on a fresh stack. */
const MAX_NESTED_RULES = 48;
const NO_CONTENT: XmlElement["content"] = [];

/** Content in memory, with its depth in the document, and the start tags above its tree. */
interface Held {
  content: XmlElement["content"];
  depth: number;
  ancestors: readonly XmlElement[];
}

/** An open element, or the document. One object is reused for all elements at the same depth. */
class Level {
  /**
   * Its content, if that is in memory; `at` is the index of the next child. Otherwise the content comes from the input.
   */
  content: XmlElement["content"] | undefined = undefined;
  at = 0;
  /** Whether its rule has ended, so that the rest of it prints nothing. */
  isSkipped = false;
  /** Whether it is among the ancestors that paths can refer to. */
  isAncestor = false;
  endTag = "";
  /** The namespaces of the output around its content. */
  declared: Declared = NONE_DECLARED;
  node: RuleNode | undefined = undefined;
}

/**
 * One run of a `transform`. It handles both streamed and in-memory elements, and creates a promise only when it waits.
 */
export class Walk {
  private readonly selector: RuleSelector;
  private readonly input: RuleInput;
  private readonly ancestors: readonly XmlElement[];
  /** The document or the outer record comes first, and then the open elements. */
  private readonly levels = [new Level()];
  private top = 0;
  /** The depth in the document of the elements at level 1. */
  private readonly firstDepth: number;
  private readonly setting: Setting;
  private isBuilding = false;

  /** Content that is in memory never needs `input`. */
  constructor(
    private readonly page: PageState,
    private readonly set: RuleSet,
    rules: readonly Rule[],
    private readonly paths: SourcePaths,
    from: RuleInput | Held,
  ) {
    const isSource = from instanceof RuleInput;
    this.selector = new RuleSelector(rules);
    this.input = from as RuleInput;
    this.ancestors = isSource ? from.around.ancestors : from.ancestors;
    this.firstDepth = isSource ? 0 : from.depth;
    this.setting = isSource ? "stream" : "record";
    if (!isSource) this.levels[0].content = from.content;
  }

  run(context: Context): MaybePromise<void> {
    return this.applyInside(0, context);
  }

  /** Applies the rules until the element at this level has ended. */
  private applyInside(level: number, context: Context): MaybePromise<void> {
    const { page } = this;
    const { loop } = page;
    const printing = this.set.printingIn(context);
    this.levels[level].declared = page.declared;
    if (page.nestedRules >= MAX_NESTED_RULES) return this.resume(Promise.resolve(), level, printing, loop);
    let waiting: MaybePromise<void>;
    page.nestedRules++;
    try {
      waiting = this.runUntilBlocked(level, printing);
    } catch (error) {
      this.returnTo(level, loop);
      throw error;
    } finally {
      page.nestedRules--;
    }
    if (waiting !== undefined) return this.resume(waiting, level, printing, loop);
    this.returnTo(level, loop);
  }

  /** Undoes what the rules inside this level have changed in the page. */
  private returnTo(level: number, loop: LoopNode | undefined): void {
    this.page.loop = loop;
    this.page.declared = this.levels[level].declared;
  }

  private async resume(
    first: MaybePromise<void>,
    level: number,
    printing: Printing,
    loop: LoopNode | undefined,
  ): Promise<void> {
    try {
      for (let waiting = first; waiting !== undefined; waiting = this.runUntilBlocked(level, printing)) {
        this.page.output.flushSoon();
        await waiting;
      }
    } finally {
      this.returnTo(level, loop);
    }
  }

  /** Processes nodes until the level has ended, or something has to wait. */
  private runUntilBlocked(level: number, printing: Printing): MaybePromise<void> {
    const { output } = this.page;
    while (this.top >= level) {
      const open = this.levels[this.top];
      const waiting =
        output.applyBackpressure() ??
        (open.content === undefined ? this.takeStreamed(open, printing) : this.takeHeld(open, open.content, printing));
      if (waiting !== undefined) return waiting;
    }
  }

  private takeHeld(open: Level, content: XmlElement["content"], printing: Printing): MaybePromise<void> {
    if (open.isSkipped || open.at === content.length) return this.close(open);
    const child = content[open.at++];
    if (typeof child === "string") return printing.text(this.page, child);
    this.selector.enterElement(child);
    return this.open(child, printing);
  }

  private takeStreamed(open: Level, printing: Printing): MaybePromise<void> {
    const { input, selector } = this;
    const { node } = input.parser;
    // This is not done at the start tag: until its content begins, a rule's element is the record, not its own
    // ancestor.
    if (input.keepsAncestors && !open.isAncestor && !open.isSkipped && this.top > 0) {
      input.around.open();
      input.around.copyAncestors();
      open.isAncestor = true;
    }
    const status = open.isSkipped ? input.skipTo(this.top - 1) : input.next();
    if (status === Status.NeedsInput) return input.fill();
    if (status === Status.Ended) return this.close(open);
    const { kind } = node;
    if (this.isBuilding) return this.build(printing);
    if (kind === Kind.Element)
      return selector.enterTag(input.tag) ? this.open(undefined, printing) : this.build(printing);
    if (kind === Kind.EndElement) return this.close(open);
    if (isText(kind) && (this.top > 0 || kind !== Kind.Whitespace)) printing.text(this.page, node.value);
  }

  private build(printing: Printing): MaybePromise<void> {
    const element = this.input.build();
    this.isBuilding = element === undefined;
    if (element === undefined) return;
    this.selector.finish(element);
    return this.open(element, printing);
  }

  /** Opens an element whose rule has been chosen: `held` if it is in memory, or else the input's current start tag. */
  private open(held: XmlElement | undefined, printing: Printing): MaybePromise<void> {
    const { levels, input } = this;
    const { rule } = this.selector;
    const { declared } = levels[this.top++];
    if (this.top === levels.length) levels.push(new Level());
    const level = levels[this.top];
    const isEmpty = held ? held.isEmptyTag : input.parser.node.isEmpty;
    level.content = isEmpty ? NO_CONTENT : held?.content;
    level.at = 0;
    level.isAncestor = false;
    level.isSkipped = rule?.written.isEmpty ?? false;
    level.endTag = "";
    level.declared = declared;
    if (rule === undefined) {
      if (this.set.copies) this.copy(held ?? input.tag.toElement(), isEmpty, level);
    } else if (!level.isSkipped) return this.apply(rule, held, printing.bodies[rule.index]);
  }

  private copy(element: XmlElement, isEmpty: boolean, level: Level): void {
    const [tag, declared] = copyStartTag(element, level.declared);
    this.page.output.text += isEmpty ? `${tag}/>` : `${tag}>`;
    level.declared = declared;
    if (!isEmpty) level.endTag = `</${element.name}>`;
  }

  private close(level: Level): void {
    if (level.endTag !== "" && !level.isSkipped) this.page.output.text += level.endTag;
    if (level.isAncestor) this.input.around.close();
    level.content = undefined;
    if (this.top-- > 0) this.selector.leave();
  }

  private apply({ written, rows }: Rule, held: XmlElement | undefined, body: Step): MaybePromise<void> {
    const { page, input, top } = this;
    const node = this.levels[top].node ?? this.newNode(top);
    node.isEntered = false;
    node.attribute = -1;
    node.streamedReads = held ? undefined : written.ownReads;
    if (held) node.takeRecord(held, this.firstDepth + top - 1, this.ancestors);
    else {
      node.takeNode(input.parser);
      node.record = rows || written.ownReads.size > 0 ? input.tag.toElement() : undefined;
      node.ancestors = this.ancestors;
    }
    if (rows) node.readRow(rows);
    page.loop = node;
    page.declared = this.levels[top].declared;
    const waiting = written.id === undefined ? body(page) : this.withVariable(written.id, rows ? node.row : held, body);
    return waiting === undefined ? this.skipRest(top) : this.skipRestAfter(waiting, top);
  }

  private newNode(level: number): RuleNode {
    const node = new RuleNode(this.paths, this.setting, (context) => this.applyInside(level, context));
    this.levels[level].node = node;
    return node;
  }

  /** Restores the variable's previous value afterward, because a rule may run recursively. */
  private withVariable(id: string, value: unknown, body: Step): MaybePromise<void> {
    const { variables } = this.page;
    const hidden = variables.get(id);
    variables.set(id, value);
    return always(
      () => body(this.page),
      () => void (hidden === undefined ? variables.delete(id) : variables.set(id, hidden)),
    );
  }

  /** More than one level is still open if the rule has caught an error from inside its `children`. */
  private skipRest(level: number): void {
    for (let at = level; at <= this.top; at++) this.levels[at].isSkipped = true;
  }

  /** A separate function, so that `apply` creates no closure unless it has to wait. */
  private skipRestAfter(waiting: Promise<void>, level: number): Promise<void> {
    return waiting.then(() => this.skipRest(level));
  }
}
