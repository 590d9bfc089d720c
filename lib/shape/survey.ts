import { detach, isBlank } from "../base/strings.ts";
import type { CurrentNode } from "../parse/current-node.ts";
import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import type { Pull } from "../parse/pull.ts";
import { isText, Status } from "../parse/token.ts";
import { Branch } from "./branch.ts";
import { MAX_KINDS, namesField, namesKind } from "./keys.ts";
import { useKey } from "./merge.ts";
import { isNilName, saysNil } from "./nil.ts";
import { MAX_TYPED_LENGTH, trimmed, typesOf } from "./value-types.ts";

/** A key must fit into a command of one line. */
const USABLE_KEY = /^[^\p{Cc}\u202a-\u202e\u2066-\u2069]{0,200}$/u;
/** Keyed paths have their own limit, so that they never use up the limit for ordinary paths. */
const MAX_KEYED_PATHS = 50_000;

export interface SurveyOptions {
  maxPaths: number;
  /** The maximum number of distinct keys at one path. */
  maxKeys: number;
  takesSamples?: boolean;
  findsTypes?: boolean;
  /** Counts all top-level elements in one branch of this name, whatever their own names. */
  topName?: string;
}

/** One object is reused for all elements at the same depth. */
class OpenElement {
  branch: Branch | undefined = undefined;
  keyed: Branch | undefined = undefined;
  hasText = false;
  isNil = false;
  /** Its text so far, while that may be a value of some type. */
  text = "";
  /** Its last two child elements. */
  last: Branch | undefined = undefined;
  beforeLast: Branch | undefined = undefined;
  hasChildren = false;
}

const sampleOf = (value: string): string => detach(value.trimStart().slice(0, 400).trim().replace(/\s+/g, " "));

/** Joins the parts of a value in bounded memory. The result has the same types as the whole value. */
const joined = (start: string, more: string): string =>
  (start + more).replace(/([ \t\r\n]{2})[ \t\r\n]+/g, "$1").slice(0, 2 * MAX_TYPED_LENGTH);

function narrowTypes(branch: Branch, keyed: Branch | undefined, written: string): void {
  const value = trimmed(written);
  if (value === "") return;
  const types = typesOf(value, branch.types | (keyed?.types ?? 0));
  branch.types &= types;
  if (keyed) keyed.types &= types;
}

function findKey(branch: Branch, node: CurrentNode): void {
  let key: string | undefined;
  for (let at = 0; at < node.attributeCount; at++) {
    const name = node.attributeName(at).text;
    if (!branch.attributes.has(name) && (namesField(name) || (key === undefined && namesKind(name)))) key = name;
  }
  if (key !== undefined) useKey(branch, key);
}

/** Counts the paths of documents in bounded memory. It creates only the strings that it needs. */
export class Survey {
  readonly document = new Branch("").addOccurrence(1);
  /** Whether there were more paths than are kept. */
  isTruncated = false;
  private readonly open: OpenElement[] = [Object.assign(new OpenElement(), { branch: this.document })];
  private paths = 0;
  private keyedPaths = 0;

  /** `clock` counts elements and attributes. It may continue that of another survey. */
  constructor(
    private readonly options: SurveyOptions,
    public clock = 1,
  ) {}

  /** The most elements that have been open at once. */
  get depth(): number {
    return this.open.length - 1;
  }

  /** Adds all nodes of a parser, and stops early if `isEnough` says so when more input is needed. */
  pullOf(parser: Parser, isEnough: () => boolean): Pull {
    const next = (): Status => {
      let status = parser.next();
      for (; status === Status.Node; status = parser.next()) this.add(parser, 0);
      return isEnough() ? Status.Ended : status;
    };
    return { parser, next };
  }

  /** Adds the parser's current node. Elements at depth `top` count as top-level elements. */
  add(parser: Parser, top: number): void {
    const { kind, depth } = parser.node;
    if (kind === Kind.Element) this.addElement(parser, depth - top);
    else if (kind === Kind.EndElement) this.end(this.open[depth - top + 1]);
    else if (isText(kind) && depth > top) this.addText(parser, this.open[depth - top]);
  }

  private addText({ node }: Parser, element: OpenElement): void {
    const { branch, keyed } = element;
    if (!branch) return;
    const isSpace = node.kind === Kind.Whitespace || (node.kind === Kind.CData && isBlank(node.value));
    const mayHaveType =
      this.options.findsTypes && branch.withChildren === 0 && (branch.types | (keyed?.types ?? 0)) !== 0;
    if (mayHaveType) element.text = element.text === "" ? node.value : joined(element.text, node.value);
    if (isSpace) branch.hasBlank = true;
    if (isSpace || element.hasText) return;
    element.hasText = branch.hasText = true;
    if (keyed) keyed.hasText = true;
    if (element.hasChildren) branch.mixed++;
    if (this.options.takesSamples && branch.sample === "") branch.sample = sampleOf(node.value);
  }

  private end(element: OpenElement): void {
    if (element.text !== "" && !element.isNil) narrowTypes(element.branch as Branch, element.keyed, element.text);
    this.notePair(element, element.beforeLast);
  }

  /** Call this when a child begins, or with `beforeLast` at the end, which counts as if that element came again. */
  private notePair({ last, beforeLast }: OpenElement, following: Branch | undefined): void {
    if (!beforeLast || !last || following !== beforeLast || last === beforeLast) return;
    // Once one of them has had no partner, the names no longer matter.
    if (++beforeLast.paired === beforeLast.count) beforeLast.addFollower(last.name);
  }

  private addElement(parser: Parser, level: number): void {
    const { node } = parser;
    const outer = this.open[level];
    const { branch: parent, last } = outer;
    if (parent && !outer.hasChildren) {
      outer.hasChildren = true;
      parent.withChildren++;
      if (outer.hasText) parent.mixed++;
    }
    const name = (level === 0 && this.options.topName) || node.name.text;
    let branch = last?.next;
    if (branch?.name !== name)
      branch = parent && (parent.children.get(name) ?? this.newPath(parent, parent.children, name));
    if (last) last.next = branch;
    this.notePair(outer, branch);
    outer.beforeLast = last;
    outer.last = branch;
    const keyed = branch && this.keyedBranch(branch, parser);
    this.open[level + 1] ??= new OpenElement();
    const element = this.open[level + 1];
    element.branch = branch;
    element.keyed = keyed;
    element.hasText = element.hasChildren = element.isNil = false;
    element.text = "";
    element.last = element.beforeLast = undefined;
    if (!branch) return;
    branch.addOccurrence(++this.clock);
    keyed?.addOccurrence(this.clock);
    let previous: Branch | undefined;
    for (let at = 0; at < node.attributeCount; at++) previous = this.addAttribute(parser, at, element, previous);
  }

  private addAttribute(
    parser: Parser,
    at: number,
    element: OpenElement,
    previous: Branch | undefined,
  ): Branch | undefined {
    const { node } = parser;
    const { keyed } = element;
    const branch = element.branch as Branch;
    const name = node.attributeName(at);
    let attribute = previous ? previous.next : branch.firstAttribute;
    if (attribute?.name !== name.text) {
      attribute = branch.attributes.get(name.text) ?? this.newPath(branch, branch.attributes, name.text);
      if (previous) previous.next = attribute;
      else branch.firstAttribute = attribute;
      if (!attribute) return undefined;
    }
    attribute.addOccurrence(++this.clock);
    if (this.options.takesSamples && attribute.sample === "") attribute.sample = sampleOf(node.attributeValue(at));
    const isKey = name.text === branch.key;
    const ofKeyed = keyed && !isKey ? this.keyedAttribute(keyed, name.text).addOccurrence(this.clock) : undefined;
    if (!this.options.findsTypes) return attribute;
    if ((attribute.types | (ofKeyed?.types ?? 0)) !== 0) narrowTypes(attribute, ofKeyed, node.attributeValue(at));
    if (isNilName(parser, name)) {
      element.isNil = saysNil(node.attributeValue(at));
      attribute.nils++;
      if (ofKeyed) ofKeyed.nils++;
    }
    return attribute;
  }

  private keyedAttribute(keyed: Branch, name: string): Branch {
    let attribute = keyed.attributes.get(name);
    if (!attribute) {
      attribute = new Branch(name, keyed);
      keyed.attributes.set(name, attribute);
      this.keyedPaths++;
    }
    return attribute;
  }

  private newPath(parent: Branch, branches: Map<string, Branch>, name: string): Branch | undefined {
    if (++this.paths > this.options.maxPaths) {
      this.isTruncated = parent.isTruncated = true;
      return undefined;
    }
    const made = new Branch(name, parent);
    branches.set(name, made);
    return made;
  }

  /** The branch for this element's key. It is called before the element is counted. */
  private keyedBranch(branch: Branch, { node }: Parser): Branch | undefined {
    if (branch.withChildren > 0) return undefined;
    if (branch.key === undefined) findKey(branch, node);
    const { key, byKey } = branch;
    if (!byKey) return undefined;
    const index = node.indexOf(key as string);
    const value = index < 0 ? null : node.attributeValue(index);
    const hasRoom = this.keyedPaths < MAX_KEYED_PATHS;
    const known = byKey.get(value);
    if (known && hasRoom) return known;
    const isField = namesField(key as string);
    if (!hasRoom || byKey.size >= (isField ? this.options.maxKeys : MAX_KINDS) || !USABLE_KEY.test(value ?? "")) {
      branch.hasTooManyKeys = isField && byKey.size >= this.options.maxKeys;
      branch.byKey = undefined;
      return undefined;
    }
    const made = new Branch(branch.name, branch.parent);
    byKey.set(value && detach(value), made);
    this.keyedPaths++;
    return made;
  }
}
