import type { DocumentState } from "../document.ts";
import { Kind } from "../kind.ts";
import { type Token, token } from "../token.ts";
import { Group, groupsOf, IMPLIED_END } from "./groups.ts";
import type { TokenQueue } from "./token-queue.ts";

export interface OpenElement {
  /** Its name in the output. */
  readonly name: string;
  /** What `named` finds it by. */
  readonly key: string;
  readonly groups: number;
  readonly index: number;
  /** `false` for a `tbody` or `tr` that HTML implies: it takes part in the rules, but produces no tokens. */
  readonly isWritten: boolean;
  readonly foreign: Foreign | undefined;
  /** Closed for the rules, but open in the output until the elements inside it close. */
  isDetached: boolean;
}

export interface Foreign {
  readonly language: "svg" | "math";
  /** Whether it is an integration point: the tags inside it are HTML. */
  readonly holdsHtml: boolean;
}

/** No tag name has a space, so the rules for HTML never find an SVG or MathML element by its name. */
export const foreignKey = (name: string): string => ` ${name}`;

/** Once the index has more names than this, a name is deleted when its last element closes. */
const NAMES_KEPT = 256;

/**
 * The stack of open elements (HTML §13.2.4.2), which writes a start and an end token for each. It is indexed by name
 * and by group, so a search does not cost more with depth.
 */
export class OpenElements {
  /** The offset of the token that is being handled, which is where implied end tags are placed. */
  offset = 0;
  private readonly stack: OpenElement[] = [];
  private readonly byName = new Map<string, OpenElement[]>();
  private readonly byGroup: OpenElement[][] = Array.from({ length: Group.Count }, () => []);
  private depth = 0;

  constructor(
    private readonly document: DocumentState,
    private readonly queue: TokenQueue,
  ) {}

  get current(): OpenElement | undefined {
    return this.stack.at(-1);
  }

  /** The innermost element with this key. */
  named(key: string): OpenElement | undefined {
    const list = this.byName.get(key);
    return list && lastAttached(list);
  }

  innermost(group: Group): OpenElement | undefined {
    return lastAttached(this.byGroup[group]);
  }

  /** Returns the element, unless an element of the boundary group is open inside it. */
  inScope(element: OpenElement | undefined, boundary: Group): OpenElement | undefined {
    return element && element.index >= (this.innermost(boundary)?.index ?? 0) ? element : undefined;
  }

  inside(element: OpenElement): OpenElement[] {
    return this.stack.slice(element.index + 1);
  }

  open(tag: Token, groups = groupsOf(tag.name), foreign?: Foreign): OpenElement {
    const { name } = tag;
    tag.isEmpty = false;
    this.queue.push(tag);
    // The parser checks this too, but only after the whole piece has been through the rules.
    if (++this.depth > this.document.limits.depth) throw this.document.limitError("depth", tag.start);
    return this.push(name, foreign ? foreignKey(name.toLowerCase()) : name, groups, true, foreign);
  }

  openImplied(name: string): void {
    this.push(name, name, groupsOf(name), false, undefined);
  }

  /** Writes an element that has no content and no end token. */
  addVoid(tag: Token): void {
    tag.isEmpty = true;
    this.queue.push(tag);
  }

  /** Closes an element, if given, and everything inside it. `byEndTag` means that its end tag is in the source. */
  close(element: OpenElement | undefined, byEndTag = false): void {
    if (!element) return;
    while (this.stack.length > element.index) this.pop(byEndTag && this.current === element);
    while (this.current?.isDetached) this.pop(false);
  }

  closeInside(element: OpenElement): void {
    this.close(this.stack[element.index + 1]);
  }

  closeAll(): void {
    this.close(this.stack[0]);
  }

  /** "Generate implied end tags" (HTML §13.2.6.3). */
  closeImplied(except?: string): void {
    while (this.current && this.current.key !== except && IMPLIED_END.has(this.current.key)) this.close(this.current);
  }

  /** Ends an element but not those inside it. */
  detach(element: OpenElement, byEndTag = false): void {
    if (element === this.current) this.close(element, byEndTag);
    else element.isDetached = true;
  }

  private push(name: string, key: string, groups: number, isWritten: boolean, foreign?: Foreign): OpenElement {
    const element = { name, key, groups, index: this.stack.length, isWritten, foreign, isDetached: false };
    this.stack.push(element);
    const list = this.byName.get(key);
    if (list) list.push(element);
    else this.byName.set(key, [element]);
    for (let group = 0; groups >> group; group++) if ((groups >> group) & 1) this.byGroup[group].push(element);
    return element;
  }

  private pop(byEndTag: boolean): void {
    const element = this.stack.pop() as OpenElement;
    const { name, key, groups } = element;
    const list = this.byName.get(key);
    if (list?.at(-1) === element) list.pop();
    if (list?.length === 0 && this.byName.size > NAMES_KEPT) this.byName.delete(key);
    for (let group = 0; groups >> group; group++) {
      if ((groups >> group) & 1 && this.byGroup[group].at(-1) === element) this.byGroup[group].pop();
    }
    if (!element.isWritten) return;
    this.depth--;
    const end = token(Kind.EndElement, this.offset, name);
    end.synthetic = !byEndTag;
    this.queue.push(end);
  }
}

/** Detached elements are removed from an index when a search first finds them. */
function lastAttached(list: OpenElement[]): OpenElement | undefined {
  while (list.at(-1)?.isDetached) list.pop();
  return list.at(-1);
}
