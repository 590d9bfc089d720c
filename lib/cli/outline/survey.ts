import { detach, isBlank } from "../../base/strings.ts";
import type { CurrentNode } from "../../parse/current-node.ts";
import { Kind } from "../../parse/kind.ts";
import { Branch } from "./branch.ts";
import { MAX_KINDS, namesField, namesKind } from "./keys.ts";
import { merge } from "./merge.ts";

/** A key must fit into a command of one line. */
const USABLE_KEY = /^[^\p{Cc}\u202a-\u202e\u2066-\u2069]{0,200}$/u;
/** Keyed paths have their own limit, so that they never use up the limit for ordinary paths. */
const MAX_KEYED_PATHS = 50_000;

export interface SurveyOptions {
  maxPaths: number;
  /** The maximum number of distinct keys at one path. */
  maxKeys: number;
  takesSamples: boolean;
  /** Counts all top-level elements in one branch of this name, whatever their own names. */
  topName?: string;
}

interface OpenElement {
  branch: Branch | undefined;
  keyed: Branch | undefined;
  hasText: boolean;
  hasChildren: boolean;
}

const sampleOf = (value: string): string => detach(value.trimStart().slice(0, 400).trim().replace(/\s+/g, " "));

/** Counts the paths of a document in bounded memory. It creates strings only for keys, samples and CDATA sections. */
export class Survey {
  readonly document = new Branch("").addOccurrence(1);
  /** Whether there were more paths than are kept. */
  isTruncated = false;
  private readonly open: OpenElement[] = [
    { branch: this.document, keyed: undefined, hasText: false, hasChildren: false },
  ];
  private clock = 1;
  private paths = 0;
  private keyedPaths = 0;

  constructor(private readonly options: SurveyOptions) {}

  /** Adds the next node. Elements at depth `top` count as top-level elements. */
  add(node: CurrentNode, top: number): void {
    const { kind } = node;
    if (kind === Kind.Element) this.addElement(node, node.depth - top);
    else if (kind === Kind.Text || (kind === Kind.CData && !isBlank(node.value))) this.addText(node, node.depth - top);
  }

  private addText(node: CurrentNode, level: number): void {
    const element = this.open[level];
    const { branch, keyed } = element;
    if (!branch || element.hasText) return;
    element.hasText = branch.hasText = true;
    if (keyed) keyed.hasText = true;
    if (element.hasChildren) branch.mixed++;
    if (this.options.takesSamples && branch.sample === "") branch.sample = sampleOf(node.value);
  }

  private addElement(node: CurrentNode, level: number): void {
    const outer = this.open[level];
    const parent = outer.branch;
    if (parent && !outer.hasChildren) {
      outer.hasChildren = true;
      parent.withChildren++;
      if (outer.hasText) parent.mixed++;
    }
    const name = (level === 0 && this.options.topName) || node.name.text;
    const branch = parent && (parent.children.get(name) ?? this.newPath(parent, parent.children, name));
    const keyed = branch && this.keyedBranch(branch, node);
    this.open[level + 1] ??= { branch, keyed, hasText: false, hasChildren: false };
    const element = this.open[level + 1];
    element.branch = branch;
    element.keyed = keyed;
    element.hasText = element.hasChildren = false;
    if (!branch) return;
    branch.addOccurrence(++this.clock);
    keyed?.addOccurrence(this.clock);
    for (let at = 0; at < node.attributeCount; at++) this.addAttribute(node, at, branch, keyed);
  }

  private addAttribute(node: CurrentNode, at: number, branch: Branch, keyed: Branch | undefined): void {
    const name = node.attributeName(at).text;
    const attribute = branch.attributes.get(name) ?? this.newPath(branch, branch.attributes, name);
    if (!attribute) return;
    attribute.addOccurrence(++this.clock);
    if (this.options.takesSamples && attribute.sample === "") attribute.sample = sampleOf(node.attributeValue(at));
    if (!keyed || name === branch.key) return;
    let ofKeyed = keyed.attributes.get(name);
    if (!ofKeyed) {
      ofKeyed = new Branch(name, keyed);
      keyed.attributes.set(name, ofKeyed);
      this.keyedPaths++;
    }
    ofKeyed.addOccurrence(this.clock);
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
  private keyedBranch(branch: Branch, node: CurrentNode): Branch | undefined {
    if (branch.children.size > 0) return undefined;
    if (branch.key === undefined) this.findKey(branch, node);
    const { key, byKey } = branch;
    if (!byKey) return undefined;
    let value: string | null = null;
    for (let at = 0; value === null && at < node.attributeCount; at++) {
      if (node.attributeName(at).text === key) value = node.attributeValue(at);
    }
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

  private findKey(branch: Branch, node: CurrentNode): void {
    let key: string | undefined;
    for (let at = 0; at < node.attributeCount; at++) {
      const name = node.attributeName(at).text;
      if (!branch.attributes.has(name) && (namesField(name) || (key === undefined && namesKind(name)))) key = name;
    }
    if (key === undefined) return;
    // The elements so far had no key.
    branch.byKey = new Map(branch.count > 0 ? [[null, merge([branch], branch.parent)]] : []);
    branch.key = key;
  }
}
